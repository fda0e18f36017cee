//! The words around a formula, as the OEIS has them. Only those that are known to change nothing are skipped.

/// What the words have said of the whole text.
#[derive(Clone, Copy, Default)]
pub struct Label<'a> {
    pub is_present: bool,
    pub is_egf: bool,
    /// The A of `G.f. A(x) satisfies`.
    pub subject: Option<&'a str>,
    /// The q of `in powers of q`.
    pub variable: Option<&'a str>,
}

pub enum Prose {
    /// Words of this many bytes that end a statement, or stand before one.
    Skipped(usize),
    /// A word of this many bytes that may change the meaning.
    Doubtful(usize),
}

/// The most bytes in a remark.
const LONGEST: usize = 300;
const ORDINARY: &str =
    "g.f.|g.f|gf:|o.g.f.|o.g.f|ogf:|generating function|ordinary generating function|bivariate g.f.";
const EXPONENTIAL: &str = "e.g.f.|e.g.f|egf:|exponential generating function|bivariate e.g.f.";
const SATISFIES: &str =
    "satisfies the equation|satisfies the functional equation|satisfies|satisfying|that satisfies|such that";
const JOINS: &str = "where|and|with|such that|at|here";
const ABOUT_A_NAME: &str = "is the g.f.|is g.f.|is the o.g.f.|is o.g.f.|is the e.g.f.|is a g.f.|the g.f.|g.f.|\
    is the generating function|is the catalan function|is the catalan g.f.";
/// The words that a remark may have, beside names of people and of sequences. Any other word is not skipped.
const HARMLESS: &str = "the|a|an|of|and|by|to|also|his|her|their|this|s|et|al|above|below|numbers|number|sequence|\
    function|identity|formula|theorem|paper|book|article|dissertation|thesis|link|links|reference|references|comment|\
    comments|proof|continued|fraction|kind|step|1st|2nd|3rd|page|p|pp|eq|equation|section|chapter|van|von|de|der|la|le";
/// A number may follow these.
const NUMBERED: &str = "page|p|pp|eq|equation|formula|theorem|section|chapter";
/// The parts of a person's name that have no capital.
const PARTICLES: &str = "van|von|de|der|den|del|di|da|du|la|le|ten|ter|and";
const REMARKS: &str = "see|cf.|due to|a continued fraction|continued fraction|recursively defined continued fraction|from|corrected by|conjectured by|proved by";
/// These get a message of their own. The parser refuses other words as names that it does not know.
const DOUBTFUL: &str = "for|if|when|unless|except|but|without|with|where|omitting|ignoring|alternating|signs|sign|signed|\
    unsigned|offset|shifted|zeros|only|not|times|plus|minus|divided|multiplied|prepended|absolute|even|odd|term|terms|\
    in|is|are|which|modulo|starting|then|otherwise|sum|column|row|inverse|reciprocal|square";

fn is_letter(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// The text after one of these `phrases` and blanks, in any letter case.
fn after<'a>(text: &'a str, phrases: &str) -> Option<&'a str> {
    let first = Some(text.bytes().next()?.to_ascii_lowercase()).filter(|x| phrases.as_bytes().contains(x))?;
    let phrases = phrases.as_bytes().split(|&byte| byte == b'|');
    phrases.filter(|phrase| phrase[0] == first).find_map(|phrase| {
        let (front, rest) = text.split_at_checked(phrase.len())?;
        let is_cut = front.ends_with(is_letter) && rest.starts_with(is_letter);
        (front.as_bytes().eq_ignore_ascii_case(phrase) && !is_cut)
            .then(|| rest.trim_start_matches([' ', '\t', '\u{a0}']))
    })
}

fn maybe<'a>(text: &'a str, phrases: &str) -> &'a str {
    after(text, phrases).unwrap_or(text)
}

fn word(text: &str) -> Option<(&str, &str)> {
    let (word, rest) = text.split_at(text.find(|c| !is_letter(c)).unwrap_or(text.len()));
    word.starts_with(char::is_alphabetic).then(|| (word, rest.trim_start_matches(' ')))
}

/// The rest of the line, or as much as a remark may have.
fn line(text: &str) -> &str {
    let end = text.char_indices().find(|&(i, c)| i > LONGEST || matches!(c, '\n' | '\r'));
    &text[..end.map_or(text.len(), |(i, _)| i)]
}

impl<'a> Label<'a> {
    /// The bytes of the label that the text starts with.
    pub fn read(&mut self, text: &'a str) -> usize {
        if !word(text).is_some_and(|(_, rest)| rest.starts_with(|c| is_letter(c) || c == '.' || c == ':')) {
            return 0;
        }
        let expansion = after(text, "expansion of");
        let rest = maybe(expansion.unwrap_or(text), "the");
        let exponential = after(rest, EXPONENTIAL);
        let ordinary = after(rest, ORDINARY);
        let Some(rest) = exponential.or(ordinary).or(expansion) else { return 0 };
        (self.is_present, self.is_egf) = (true, exponential.is_some());
        let rest = maybe(maybe(rest, "is given by|is|equals|given by|="), ":");
        let rest = maybe(self.read_subject(rest).or(after(rest, SATISFIES)).unwrap_or(rest), ":");
        text.len() - rest.len()
    }

    /// `A(x) satisfies`, `G = G(t, z) satisfies`, or `A(x), where`.
    fn read_subject(&mut self, text: &'a str) -> Option<&'a str> {
        let (subject, mut rest) = word(text)?;
        if let Some((_, later)) = after(rest, "=").and_then(word).filter(|again| again.0 == subject) {
            rest = later;
        }
        if let Some(arguments) = after(rest, "(") {
            let is_argument = |c: char| c.is_alphabetic() || matches!(c, ',' | ' ');
            rest = after(arguments.trim_start_matches(is_argument), ")")?;
        }
        after(maybe(rest, ","), SATISFIES).inspect(|_| self.subject = Some(subject))
    }

    /// What the text starts with, after an operand and outside all brackets.
    pub fn read_on(&mut self, text: &'a str, follows_words: bool) -> Option<Prose> {
        let skipped = |rest: &str| Some(Prose::Skipped(text.len() - rest.len()));
        if let Some(rest) = after(text, ";") {
            return after(rest, "(").and(closing(rest, true)).and_then(skipped);
        }
        let rest = if text.starts_with("..") { text } else { maybe(text, ",|.") };
        if let Some((variable, rest)) = after(rest, "in powers of").and_then(word) {
            self.variable = Some(variable);
            return skipped(rest);
        }
        let follows_stop = follows_words || rest.len() < text.len();
        if let Some(rest) = closing(rest, follows_stop).or(after(rest, JOINS).map(|rest| maybe(rest, ":"))) {
            return skipped(rest);
        }
        if let Some(rest) = after(rest, ABOUT_A_NAME).and_then(subject_of_remark) {
            return skipped(rest);
        }
        let is_stop = rest.len() < text.len() && (rest.is_empty() || rest.starts_with(['\n', '\r']));
        match word(rest) {
            _ if is_stop && (text.starts_with('.') || self.is_present) => skipped(rest),
            // The next of several definitions.
            Some((name, rest)) if text.starts_with(',') && is_definition(rest) => {
                skipped(&text[text.find(name)?..])
            }
            _ => after(text, DOUBTFUL)
                .and(word(text))
                .filter(|word| word.0.len() > 2 || self.is_present)
                .map(|word| Prose::Doubtful(word.0.len())),
        }
    }
}

/// Whether an equals sign comes next, or after a short bracket.
fn is_definition(text: &str) -> bool {
    let text = text.trim_start_matches('\'');
    let closed = after(text, "(")
        .and_then(|inside| after(inside.trim_start_matches(|c| is_letter(c) || c == ',' || c == ' '), ")"));
    closed.unwrap_or(text).starts_with('=')
}

/// What follows `of A000108` in `is the g.f. of A000108`. The phrase may also end without that.
fn subject_of_remark(text: &str) -> Option<&str> {
    match after(text, "of|for") {
        Some(subject) => harmless(subject, &[',', ';']),
        None => Some(text).filter(|rest| word(rest).is_none() || after(rest, JOINS).is_some()),
    }
}

/// What follows a signature, `(End)` or a remark. Unless it `follows_stop`, a dash may be a minus.
fn closing(text: &str, follows_stop: bool) -> Option<&str> {
    let end = |skipped: &str| &text[line(text).len() - skipped.len()..];
    let own = line(text);
    if own.trim_end() == "-" && text.trim_end() == "-" {
        return None;
    }
    if let Some(rest) = after(own, "(end)") {
        return Some(end(rest));
    }
    let inside = after(own, "(|[");
    let signed = inside.or(after(own, "-|–|—")).map(|rest| maybe(rest, "from|added by|corrected by"));
    if let Some(rest) = signed.and_then(|rest| signature(rest, follows_stop)) {
        return Some(end(maybe(maybe(rest, if inside.is_some() { ")|]" } else { "." }), ".")));
    }
    match inside {
        Some(inside) => {
            harmless(after(inside, REMARKS)?, &[')', ']']).and_then(|rest| after(rest, ")|]")).map(end)
        }
        None => harmless(after(own, REMARKS)?, &[]).map(end),
    }
}

/// Whether these words can only be the name of a person. Unless it `follows_stop`, a first initial may be a series.
fn is_person(name: &str, follows_stop: bool) -> bool {
    let is_part = |part: &str| {
        let is_spelled = part.chars().all(|c| c.is_alphabetic() || ".-'".contains(c));
        is_spelled && part.starts_with(char::is_uppercase) || after(part, PARTICLES) == Some("")
    };
    let is_written_out = |part: &str| part.chars().take(3).filter(|c| c.is_alphabetic()).count() == 3;
    let mut parts = name.split_whitespace();
    let has_initials = parts.clone().filter(|part| part.ends_with('.')).count() > 1;
    let starts_clearly = follows_stop || has_initials || parts.clone().next().is_some_and(is_written_out);
    starts_clearly && parts.clone().next_back().is_some_and(|last| last.len() > 1) && parts.all(is_part)
}

/// What follows `_Name_, Jan 01 2020`, or either part.
fn signature(text: &str, follows_stop: bool) -> Option<&str> {
    let named = text
        .strip_prefix('_')
        .and_then(|rest| rest.split_once('_'))
        .filter(|(name, _)| name.starts_with(char::is_uppercase));
    let plain = text.split_once(',').filter(|(name, _)| is_person(name, follows_stop));
    let rest = named.or(plain).map_or(text, |(_, rest)| maybe(rest.trim_start(), ","));
    let date = after(rest, "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec")
        .filter(|day| day.starts_with(|c: char| c.is_ascii_digit()));
    let rest = date.map(|date| date.trim_start_matches(|c: char| c.is_ascii_digit() || c == ' ' || c == ','));
    rest.or(named.map(|(_, rest)| maybe(rest.trim_start(), "in his 1992 dissertation")))
}

/// What follows the words up to one of the `ends`, a signature or a definition, if they are known to change nothing.
fn harmless<'a>(text: &'a str, ends: &[char]) -> Option<&'a str> {
    let own = line(text);
    let stops = [
        own.find(ends),
        own.find(" - _"),
        own.find(". - "),
        own.find(" and ").filter(|&i| word(&own[i + 5..]).is_some_and(|next| is_definition(next.1))),
    ];
    let words = &own[..stops.into_iter().flatten().min().unwrap_or(own.len())];
    let has_plain_marks =
        words.chars().all(|c| is_letter(c) || " .,:'’-".contains(c)) && !words.contains(" -");
    let is_harmless = words.len() < LONGEST && has_plain_marks && is_reference(words);
    is_harmless.then(|| &text[words.len()..])
}

/// Whether the words only point to a sequence, a person or a place in the literature.
fn is_reference(text: &str) -> bool {
    let words = text.split(|c| !is_letter(c)).filter(|word| !word.is_empty());
    let earlier = [""].into_iter().chain(words.clone());
    let later = words.clone().skip(1).chain([""]);
    let is_one_of = |word: &str, list: &str| after(word, list) == Some("");
    words.zip(earlier.zip(later)).all(|(word, (before, next))| {
        let is_number = |digits: &str| digits.bytes().all(|byte| byte.is_ascii_digit());
        let is_sequence = word.len() == 7 && word.strip_prefix('A').is_some_and(is_number);
        let is_year = word.len() == 4 && is_number(word) && !before.is_empty();
        let is_place = is_number(word) && (is_one_of(before, NUMBERED) || next == "step");
        is_one_of(word, HARMLESS)
            || is_sequence
            || is_year
            || is_place
            || is_proper_name(word, before) && next != "of"
    })
}

/// A word with a capital is a name, unless it starts a new sentence after a sequence or reads as an instruction.
fn is_proper_name(word: &str, before: &str) -> bool {
    let is_capitalised = word.starts_with(char::is_uppercase) && word.chars().skip(1).all(char::is_lowercase);
    let follows_number = before.ends_with(|c: char| c.is_ascii_digit());
    is_capitalised && !follows_number && !word.ends_with("ed") && after(word, DOUBTFUL).is_none()
}
