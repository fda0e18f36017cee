//! The command, as a shell runs it.

use std::io::{Read, Write};
use std::process::{Child, Command, Stdio};

/// The relative error that the table of cases allows a double, since it often gives only ten digits.
const TOLERANCE: f64 = 1e-9;

fn start(arguments: &[&str]) -> Child {
    Command::new(env!("CARGO_BIN_EXE_fastexp"))
        .args(arguments)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap()
}

/// Returns the command's output, or its message if it fails. It must never print both.
fn run(arguments: &[&str], input: &[u8]) -> Result<String, String> {
    let mut child = start(arguments);
    // The write fails if the command ends without reading its input.
    _ = child.stdin.take().unwrap().write_all(input);
    let output = child.wait_with_output().unwrap();
    let out = String::from_utf8(output.stdout).unwrap();
    let error = String::from_utf8(output.stderr).unwrap();
    if output.status.success() {
        assert!(error.is_empty(), "{out}{error}");
        Ok(out)
    } else {
        assert!(out.is_empty(), "{out}{error}");
        Err(error)
    }
}

#[test]
fn each_kind_and_layout() {
    for (arguments, expected) in [
        (&["x/(exp(x) - 1)", "--egf", "-n", "5"][..], "1, -1/2, 1/6, 0, -1/30\n"),
        (&["-log(1 - x)", "-n3", "--bfile", "--egf"], "0 0\n1 1\n2 1\n"),
        (&["1/(1 - 2x)", "-n2", "--bfile", "--first", "3"], "3 8\n4 16\n"),
        (&["1/(1 - x - x*y)", "-n2", "--bfile", "--triangle", "--offset", "1"], "1 1\n2 1\n3 1\n"),
        (&["exp(lam*x)", "-n3", "--input", "lam=2", "--memory-limit", "1G"], "1, 2, 2\n"),
        (&["prod(k>=1, 1/(1 - x^k))", "-n", "10^3+1", "--last"], "24061467864032622473692149727991\n"),
        (&["T = x*mset(T)", "-n", "7", "--mod", "10^9+7"], "0, 1, 1, 2, 4, 9, 20\n"),
        (&["1/(2 - 1e-9x)", "--float", "-n", "2"], "0.5, 2.5e-10\n"),
        (&["exp(-I*x)", "--complex", "-n", "2"], "1+0*I, 0-1*I\n"),
        (&["x", "-n", "0"], ""),
    ] {
        assert_eq!(run(arguments, b"").as_deref(), Ok(expected));
    }
    assert_eq!(run(&["-", "-n3"], b"C = 1 + x*C^2\r\n").unwrap(), "1, 1, 2\n");
}

#[test]
fn a_refusal_marks_its_place() {
    let error = run(&["1 − sine(x)"], b"").unwrap_err();
    assert!(error.starts_with("fastexp: The name sine"), "{error}");
    assert!(error.ends_with("\n  1 − sine(x)\n      ^^^^\n"), "{error}");
}

#[test]
fn a_file_reads_alike_however_it_is_saved() {
    let utf16: Vec<u8> = "\u{feff}0\r\n0.5\r\n-0.25\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let texts = [
        "0, 1/2, -1/4",
        "0 .5 -2.5e-1\n",
        "\u{feff}Claims\r\n\r\nchance\r\n0\r\n\"0,5\"\r\n−0.25\r\n",
        "[0,0.5,-0.25]",
        ",0\n,0.5\n,-0.25\n",
        "0;0,5;-0,25;;\n;;;",
        "# b-file\n1 1/2\n2\t-25%\n",
        "k,value\n0,0\n1,0.5\n2,-0.25\n",
        "p\t0\t0.5\t-0.25\r",
        "A000108: 0, 0.5, -0.25",
        "v = [0, 0.5, -0.25];",
        "#Number of things\n0\n0.5 # half\n-0.25",
        "Claims in 2024\nprobability\n0\n0.5\n-0.25\n\n",
        "2024 claims,\n\nk,p\n1,0.5\n\n2,-0.25\n",
        "probability,k\n0,0\n0.5,1\n-0.25,2\n",
        "0.5\t1\n-0.25\t2\n",
        "A report\n\"\"\nprobability\n0\n0.5\n-0.25\n",
        "\"size,\nin units\";\"P(X = k)\"\n0;0\n1;0,5\n2;-0,25\n",
    ];
    for file in texts.map(str::as_bytes).into_iter().chain([&utf16[..]]) {
        assert_eq!(run(&["f", "-n3", "--input", "f=-"], file).as_deref(), Ok("0, 1/2, -1/4\n"), "{file:?}");
    }
    let latin1 = b"probabilit\xe9\n0\n0.5\n-0.25";
    assert_eq!(run(&["f", "-n3", "--input", "f=-"], latin1).unwrap(), "0, 1/2, -1/4\n");
    assert_eq!(run(&["f", "-n2", "--input", "f=-", "--mod", "7"], b"1/2 -1").unwrap(), "4, 6\n");
    assert_eq!(run(&["f", "-n2", "--input", "f=-", "--float"], b"0.1 1e-300").unwrap(), "0.1, 1e-300\n");
}

#[test]
fn a_doubtful_file_is_refused_by_its_line() {
    for (file, cause) in [
        ("0,5\n1,5\n", "line 1: 0,5 may be"),
        ("1;1,234", "thousands"),
        ("1,000", "part of a number"),
        ("1,,2", "missing"),
        (",1,2", "starts with an empty cell"),
        ("0,5;1.234", "the point in 1.234"),
        ("NaN\n1\n", "line 1: NaN"),
        ("1\n2\nsum\n", "line 3: sum"),
        ("0 1\n2 1\n", "line 2: of two columns"),
        ("1 2 3\n4 5 6\n", "3 values"),
        ("", "no numbers"),
        ("1\n#DIV/0!\n2\n", "line 2: #DIV/0!"),
        ("1,#N/A,2", "#N/A"),
        ("about 1\n2\n3\n", "line 1"),
        ("sqrt(2)\n1\n2\n", "line 1: sqrt(2)"),
        ("pi\n1\n2\n", "line 1: pi"),
        ("O.5\n1\n2\n", "line 1: O.5"),
        ("p\nl\n2\n3\n", "line 2: l"),
        ("p\n\n1\n2\n", "line 2: a value is missing"),
        ("p\nmissing\n1\n2\n", "line 2: missing"),
        ("p\n0.5 approx\nrest\n0.25\n", "line 2"),
        ("ln2\n1\n2\n", "line 1: ln2"),
        ("sqrt(2);sqrt(3)\n1;2\n", "line 1: sqrt(2)"),
        ("1\n#N/B\n3\n", "line 2: #N/B"),
        ("size,probability\n0,\n", "line 2: a value is missing"),
        ("claims\tprobability\n0\n1\n2\n", "under the heading"),
        ("k,probability\n0\n2\n5\n", "under the heading"),
        ("claim size\n1 500\n2 500\n", "thousands"),
        ("O.5,1,2\n", "line 1: O.5"),
        ("1\n\n2\n", "line 2: a value is missing"),
        ("p\n\"\"\n1\n2\n", "line 2: a value is missing"),
        (",1\n,\n,2\n", "line 2: a value is missing"),
        ("1 000\n2 000\n", "line 1: the blank in 1 000"),
        ("1 250.5\n2 500.5\n", "thousands"),
        ("1 000", "thousands"),
        ("k,probability\n0,\n1,\n2,\n", "line 2: a value is missing"),
        ("k,probability\n0\n1\n2\n", "line 2: under the heading"),
        ("k\n0\n1\n2\n", "line 2: under the heading"),
        ("k,p,q\n0,1,2\n1,3,4\n", "FILE:HEADING"),
        ("1\0\n\x002\0", "UTF-8"),
    ] {
        let error = run(&["f", "--input", "f=-"], file.as_bytes()).unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_column_of_a_table_can_be_named() {
    let read = |source: &str, file: &str| run(&["f", "-n3", "--input", source], file.as_bytes());
    let table = "name,Probability,k,count\nsmall,0.75,1,30\nlarge,0.25,2,10\n";
    assert_eq!(read("f=-:probability", table).unwrap(), "0, 3/4, 1/4\n");
    assert_eq!(read("f=-:4", table).unwrap(), "0, 30, 10\n");
    assert_eq!(read("f=-:b", "a b c\n3 5 7\n1 6 8\n").unwrap(), "5, 6, 0\n");
    assert_eq!(read("f=-:term", "n,term\n1,5\n2,7\n").unwrap(), "0, 5, 7\n");
    assert_eq!(read("f=-", "x,k\n5,0\n6,1\n").unwrap(), "5, 6, 0\n");
    assert_eq!(read("f=-", "size,probability\n1,0.5\n").unwrap(), "0, 1/2, 0\n");
    assert!(read("f=-:p", "size,p\n2,0.5\n1,0.25\n").unwrap_err().contains("may hold the indices"));
    assert!(read("f=-:chance", table).unwrap_err().contains("name, Probability, k, count"));
    assert!(read("f=-:b", "a b c\n1 5 7\n2 6 8\n").unwrap_err().contains("may hold the indices"));
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let mut child = start(&["1/(1 - x)", "-n", "10^6", "--mod", "7"]);
    child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success());
    assert!(output.stderr.is_empty());
}

/// A line of `cases.txt`.
struct Case<'a> {
    /// The formula, with `⏎` for a line break.
    text: &'a str,
    options: &'a str,
    /// The output with `; ` between its lines, or `! ` and a part of the message.
    expected: &'a str,
}

impl<'a> Case<'a> {
    fn parse(line: &'a str) -> Self {
        let fields: Vec<&str> = line.split(" ¦ ").collect();
        let [text, options, expected] = fields[..] else { panic!("{line}") };
        Self { text, options, expected }
    }

    /// Runs the command, and joins the lines of its output as the table does.
    fn outcome(&self) -> Result<String, String> {
        let mut arguments = vec!["-"];
        arguments.extend(self.options.split(' '));
        let text = self.text.replace('⏎', "\n");
        let out = run(&arguments, text.as_bytes())?;
        Ok(out.trim_end().replace('\n', "; "))
    }

    fn accepts(&self, outcome: &Result<String, String>) -> bool {
        match self.expected.strip_prefix("! ") {
            Some(cause) => outcome.as_ref().is_err_and(|error| error.contains(cause)),
            None => outcome.as_ref().is_ok_and(|out| self.accepts_output(out)),
        }
    }

    fn accepts_output(&self, out: &str) -> bool {
        let terms: Vec<&str> = out.split(", ").collect();
        let expected: Vec<&str> = self.expected.split(", ").collect();
        if terms.len() != expected.len() {
            return false;
        }
        terms.into_iter().zip(expected).all(|(term, expected)| self.accepts_term(term, expected))
    }

    fn accepts_term(&self, term: &str, expected: &str) -> bool {
        if self.options.contains("--float")
            && let Ok(value) = term.parse::<f64>()
            && let Ok(truth) = expected.parse::<f64>()
        {
            return (value - truth).abs() <= TOLERANCE * truth.abs();
        }
        term == expected
    }
}

#[test]
fn the_table_of_cases() {
    let mut wrong = Vec::new();
    for line in include_str!("cases.txt").lines() {
        if line.is_empty() || line.starts_with('#') {
            continue;
        }
        let case = Case::parse(line);
        let outcome = case.outcome();
        if !case.accepts(&outcome) {
            wrong.push(format!("{line}\n{outcome:.300?}\n"));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn a_plan_names_its_methods_at_any_length() {
    for (arguments, method) in [
        (&["T = x*mset(T)", "-n", "2^28"][..], "online product"),
        (&["x/(1 - x - x^2)", "--term", "10^18"], "Bostan"),
    ] {
        let plan = run(&[arguments, &["--explain"]].concat(), b"").unwrap();
        assert!(plan.contains(method), "{plan}");
    }
}
