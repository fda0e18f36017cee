//! The words around a formula, as the OEIS has them. Only words that are known to change nothing are skipped.

/// What the words have said of the whole text.
#[derive(Clone, Copy, Default)]
pub struct Label<'a> {
    /// Whether the text starts with a label such as `G.f.:` or `Expansion of`.
    pub is_present: bool,
    /// Whether the series is an exponential generating function.
    pub is_egf: bool,
    /// The A of `G.f. A(x) satisfies`.
    pub subject: Option<&'a str>,
    /// The q of `in powers of q`.
    pub variable: Option<&'a str>,
}

/// Words that stand where a token could.
pub enum Prose {
    /// Words of this many bytes that end a statement, or stand before one.
    Skipped(usize),
    /// A word of this many bytes that may change the meaning.
    Doubtful(usize),
}

/// The most bytes in a remark.
const MAX_REMARK_LEN: usize = 300;

// Each list below holds phrases in lower case, with `|` between them. The first phrase that matches counts.

/// The labels of an ordinary generating function.
const ORDINARY: &str =
    "g.f.|g.f|gf:|o.g.f.|o.g.f|ogf:|generating function|ordinary generating function|bivariate g.f.";
/// The labels of an exponential generating function.
const EXPONENTIAL: &str = "e.g.f.|e.g.f|egf:|exponential generating function|bivariate e.g.f.";
/// The phrases between a label and an equation.
const SATISFIES: &str =
    "satisfies the equation|satisfies the functional equation|satisfies|satisfying|that satisfies|such that";
/// The phrases between two statements.
const JOINS: &str = "where|and|with|such that|at|here";
/// The phrases that say which series a definition has just given.
const ABOUT_A_NAME: &str = "is the g.f.|is g.f.|is the o.g.f.|is o.g.f.|is the e.g.f.|is a g.f.|the g.f.|\
    g.f.|is the generating function|is the catalan function|is the catalan g.f.";
/// The words that a remark may have, beside names of people and of sequences. Any other word is not skipped.
const HARMLESS: &str = "the|a|an|of|and|by|to|also|his|her|their|this|s|et|al|above|below|numbers|number|\
    sequence|function|identity|formula|theorem|paper|book|article|dissertation|thesis|link|links|reference|\
    references|comment|comments|proof|continued|fraction|kind|step|1st|2nd|3rd|page|p|pp|eq|equation|\
    section|chapter|van|von|de|der|la|le";
/// The words that a number may follow in a remark.
const NUMBERED: &str = "page|p|pp|eq|equation|formula|theorem|section|chapter";
/// The parts of a person's name that have no capital.
const PARTICLES: &str = "van|von|de|der|den|del|di|da|du|la|le|ten|ter|and";
/// The phrases that start a remark.
const REMARKS: &str = "see|cf.|due to|a continued fraction|continued fraction|\
    recursively defined continued fraction|from|corrected by|conjectured by|proved by";
/// The words that may change the meaning, and get a message of their own. The parser refuses other words as
/// names that it does not know.
const DOUBTFUL: &str = "for|if|when|unless|except|but|without|with|where|omitting|ignoring|alternating|\
    signs|sign|signed|unsigned|offset|shifted|zeros|only|not|times|plus|minus|divided|multiplied|prepended|\
    absolute|even|odd|term|terms|in|is|are|which|modulo|starting|then|otherwise|sum|column|row|inverse|\
    reciprocal|square";
/// The months in the date of a signature.
const MONTHS: &str = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec";

fn is_word_char(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// Returns the text after one of `phrases` and the blanks that follow it, if `text` starts with one in any
/// letter case. A phrase does not match the front of a longer word.
fn after<'a>(text: &'a str, phrases: &str) -> Option<&'a str> {
    let first = text.bytes().next()?.to_ascii_lowercase();
    if !phrases.as_bytes().contains(&first) {
        return None;
    }
    let phrases = phrases.as_bytes().split(|&byte| byte == b'|');
    phrases.filter(|phrase| phrase[0] == first).find_map(|phrase| {
        let (front, rest) = text.split_at_checked(phrase.len())?;
        let cuts_word = front.ends_with(is_word_char) && rest.starts_with(is_word_char);
        let is_match = front.as_bytes().eq_ignore_ascii_case(phrase) && !cuts_word;
        is_match.then(|| rest.trim_start_matches([' ', '\t', '\u{a0}']))
    })
}

/// Returns the text after one of `phrases`, or all of `text` if it starts with none.
fn after_optional<'a>(text: &'a str, phrases: &str) -> &'a str {
    after(text, phrases).unwrap_or(text)
}

fn is_one_of(word: &str, phrases: &str) -> bool {
    after(word, phrases) == Some("")
}

/// Splits `text` into the word that it starts with, and what follows the blanks after that word.
fn split_word(text: &str) -> Option<(&str, &str)> {
    let len = text.find(|c| !is_word_char(c)).unwrap_or(text.len());
    let (word, rest) = text.split_at(len);
    word.starts_with(char::is_alphabetic).then(|| (word, rest.trim_start_matches(' ')))
}

/// Returns the first line of `text`, or as much of it as a remark may have.
fn first_line(text: &str) -> &str {
    let end = text.char_indices().find(|&(i, c)| i > MAX_REMARK_LEN || matches!(c, '\n' | '\r'));
    &text[..end.map_or(text.len(), |(i, _)| i)]
}

impl<'a> Label<'a> {
    /// Reads the label that `text` starts with. Returns its length in bytes, which is 0 without a label.
    pub fn read(&mut self, text: &'a str) -> usize {
        let Some((_, after_word)) = split_word(text) else { return 0 };
        if !after_word.starts_with(|c| is_word_char(c) || c == '.' || c == ':') {
            return 0;
        }

        let expansion = after(text, "expansion of");
        let rest = after_optional(expansion.unwrap_or(text), "the");
        let exponential = after(rest, EXPONENTIAL);
        let ordinary = after(rest, ORDINARY);
        let Some(rest) = exponential.or(ordinary).or(expansion) else { return 0 };
        self.is_present = true;
        self.is_egf = exponential.is_some();

        let rest = after_optional(rest, "is given by|is|equals|given by|=");
        let rest = after_optional(rest, ":");
        let rest = self.read_subject(rest).unwrap_or_else(|| after_optional(rest, SATISFIES));
        let rest = after_optional(rest, ":");
        text.len() - rest.len()
    }

    /// Reads `A(x) satisfies`, `G = G(t, z) satisfies` or `A(x), such that`, and returns what follows.
    fn read_subject(&mut self, text: &'a str) -> Option<&'a str> {
        let (subject, mut rest) = split_word(text)?;
        if let Some((repeated, later)) = after(rest, "=").and_then(split_word)
            && repeated == subject
        {
            rest = later;
        }
        if let Some(arguments) = after(rest, "(") {
            let is_argument = |c: char| c.is_alphabetic() || matches!(c, ',' | ' ');
            rest = after(arguments.trim_start_matches(is_argument), ")")?;
        }
        let rest = after(after_optional(rest, ","), SATISFIES)?;
        self.subject = Some(subject);
        Some(rest)
    }

    /// Reads the prose that `text` starts with, outside all brackets and after an operand or other prose.
    pub fn read_remark(&mut self, text: &'a str, follows_prose: bool) -> Option<Prose> {
        let skip_to = |rest: &str| Some(Prose::Skipped(text.len() - rest.len()));
        if let Some(rest) = after(text, ";") {
            // Only a remark in round brackets may follow a semicolon.
            if !rest.starts_with('(') {
                return None;
            }
            return after_closing(rest, true).and_then(skip_to);
        }

        let rest = if text.starts_with("..") { text } else { after_optional(text, ",|.") };
        let has_punctuation = rest.len() < text.len();
        if let Some((variable, rest)) = after(rest, "in powers of").and_then(split_word) {
            self.variable = Some(variable);
            return skip_to(rest);
        }
        if let Some(rest) = after_closing(rest, follows_prose || has_punctuation) {
            return skip_to(rest);
        }
        if let Some(rest) = after(rest, JOINS) {
            return skip_to(after_optional(rest, ":"));
        }
        if let Some(rest) = after(rest, ABOUT_A_NAME).and_then(after_subject_of_remark) {
            return skip_to(rest);
        }

        let ends_line = has_punctuation && (rest.is_empty() || rest.starts_with(['\n', '\r']));
        if ends_line && (text.starts_with('.') || self.is_present) {
            return skip_to(rest);
        }
        // A comma may lead to the next of several definitions.
        if text.starts_with(',')
            && let Some((name, after_name)) = split_word(rest)
            && is_definition(after_name)
        {
            let start = text.find(name)?;
            return skip_to(&text[start..]);
        }

        after(text, DOUBTFUL)?;
        let (word, _) = split_word(text)?;
        (word.len() > 2 || self.is_present).then_some(Prose::Doubtful(word.len()))
    }
}

/// Returns whether `text`, which follows a name, has an equals sign after its primes and plain arguments.
fn is_definition(text: &str) -> bool {
    let text = text.trim_start_matches('\'');
    let is_argument = |c: char| is_word_char(c) || c == ',' || c == ' ';
    let after_arguments =
        after(text, "(").and_then(|inside| after(inside.trim_start_matches(is_argument), ")"));
    after_arguments.unwrap_or(text).starts_with('=')
}

/// Returns what follows `of A000108` in `is the g.f. of A000108`. The phrase may also end before the `of`.
fn after_subject_of_remark(text: &str) -> Option<&str> {
    if let Some(subject) = after(text, "of|for") {
        return after_harmless(subject, &[',', ';']);
    }
    let has_ended = split_word(text).is_none() || after(text, JOINS).is_some();
    has_ended.then_some(text)
}

/// Returns what follows a signature, `(End)` or a remark. Unless the text `follows_stop`, a dash may be a
/// minus.
fn after_closing(text: &str, follows_stop: bool) -> Option<&str> {
    let line = first_line(text);
    if line.trim_end() == "-" && text.trim_end() == "-" {
        return None;
    }
    let rest_of_line = after_closing_in_line(line, follows_stop)?;
    Some(&text[line.len() - rest_of_line.len()..])
}

/// Returns the rest of a line that starts with a signature, `(End)` or a remark.
fn after_closing_in_line(line: &str, follows_stop: bool) -> Option<&str> {
    if let Some(rest) = after(line, "(end)") {
        return Some(rest);
    }

    let inside = after(line, "(|[");
    let signature =
        inside.or(after(line, "-|–|—")).map(|rest| after_optional(rest, "from|added by|corrected by"));
    if let Some(rest) = signature.and_then(|signature| after_signature(signature, follows_stop)) {
        let ending = if inside.is_some() { ")|]" } else { "." };
        let rest = after_optional(rest, ending);
        return Some(after_optional(rest, "."));
    }

    match inside {
        Some(inside) => {
            let remark = after(inside, REMARKS)?;
            let rest = after_harmless(remark, &[')', ']'])?;
            after(rest, ")|]")
        }
        None => after_harmless(after(line, REMARKS)?, &[]),
    }
}

/// Returns whether these words can only be the name of a person. Unless the name `follows_stop`, a first
/// initial may be a series.
fn is_person(name: &str, follows_stop: bool) -> bool {
    let is_part = |part: &str| {
        let is_spelled = part.chars().all(|c| c.is_alphabetic() || ".-'".contains(c));
        is_spelled && part.starts_with(char::is_uppercase) || is_one_of(part, PARTICLES)
    };
    let is_written_out = |part: &str| part.chars().take(3).filter(|c| c.is_alphabetic()).count() == 3;

    let mut parts = name.split_whitespace();
    let has_initials = parts.clone().filter(|part| part.ends_with('.')).count() > 1;
    let starts_clearly = follows_stop || has_initials || parts.clone().next().is_some_and(is_written_out);
    let has_surname = parts.clone().next_back().is_some_and(|last| last.len() > 1);
    starts_clearly && has_surname && parts.all(is_part)
}

/// Returns what follows `_Name_, Jan 01 2020`, or either part alone. A name without underscores needs a date.
fn after_signature(text: &str, follows_stop: bool) -> Option<&str> {
    let marked_name = text
        .strip_prefix('_')
        .and_then(|rest| rest.split_once('_'))
        .filter(|(name, _)| name.starts_with(char::is_uppercase));
    let plain_name = text.split_once(',').filter(|(name, _)| is_person(name, follows_stop));
    let date = marked_name.or(plain_name).map_or(text, |(_, rest)| after_optional(rest.trim_start(), ","));

    if let Some(day) = after(date, MONTHS)
        && day.starts_with(|c: char| c.is_ascii_digit())
    {
        return Some(day.trim_start_matches(|c: char| c.is_ascii_digit() || c == ' ' || c == ','));
    }
    let (_, rest) = marked_name?;
    Some(after_optional(rest.trim_start(), "in his 1992 dissertation"))
}

/// Returns what follows the words up to one of the `ends`, a signature or a definition, if those words are
/// known to change nothing.
fn after_harmless<'a>(text: &'a str, ends: &[char]) -> Option<&'a str> {
    const AND: &str = " and ";
    let line = first_line(text);
    let next_definition = line
        .find(AND)
        .filter(|&i| split_word(&line[i + AND.len()..]).is_some_and(|(_, rest)| is_definition(rest)));
    let stops = [line.find(ends), line.find(" - _"), line.find(". - "), next_definition];
    let len = stops.into_iter().flatten().min().unwrap_or(line.len());

    let words = &line[..len];
    let has_plain_marks =
        words.chars().all(|c| is_word_char(c) || " .,:'’-".contains(c)) && !words.contains(" -");
    let is_harmless = len < MAX_REMARK_LEN && has_plain_marks && is_reference(words);
    is_harmless.then(|| &text[len..])
}

/// Returns whether the words only point to a sequence, a person or a place in the literature.
fn is_reference(text: &str) -> bool {
    let words = text.split(|c| !is_word_char(c)).filter(|word| !word.is_empty());
    let earlier = [""].into_iter().chain(words.clone());
    let later = words.clone().skip(1).chain([""]);
    words.zip(earlier.zip(later)).all(|(word, (before, next))| is_word_of_reference(before, word, next))
}

/// Returns whether a reference may have `word` between the words `before` and `next`.
fn is_word_of_reference(before: &str, word: &str, next: &str) -> bool {
    let is_number = |digits: &str| digits.bytes().all(|byte| byte.is_ascii_digit());
    let is_sequence = word.len() == "A000108".len() && word.strip_prefix('A').is_some_and(is_number);
    let is_year = word.len() == 4 && is_number(word) && !before.is_empty();
    let is_place = is_number(word) && (is_one_of(before, NUMBERED) || next == "step");
    is_one_of(word, HARMLESS)
        || is_sequence
        || is_year
        || is_place
        || is_proper_name(word, before) && next != "of"
}

/// Returns whether a word is a name. A word with a capital is one, unless it starts a new sentence after a
/// sequence or reads as an instruction.
fn is_proper_name(word: &str, before: &str) -> bool {
    let is_capitalised = word.starts_with(char::is_uppercase) && word.chars().skip(1).all(char::is_lowercase);
    let follows_number = before.ends_with(|c: char| c.is_ascii_digit());
    is_capitalised && !follows_number && !word.ends_with("ed") && after(word, DOUBTFUL).is_none()
}
