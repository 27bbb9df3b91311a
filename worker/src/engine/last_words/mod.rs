//! Reads a fault out of what a dying engine printed: a signal, a failed assertion or a panic, and the stack.
//!
//! The forms are those of C libraries, sanitisers and language runtimes, and of servers' own signal handlers.

#[cfg(test)]
mod tests;

/// Begins the line that TQS adds to a started server's output when it ends. The exit status follows.
pub const ENDED: &str = "tqs: the server ended: ";

const FAULT_SIGNALS: [(u32, &str); 6] =
    [(4, "SIGILL"), (5, "SIGTRAP"), (6, "SIGABRT"), (7, "SIGBUS"), (8, "SIGFPE"), (11, "SIGSEGV")];
const BEFORE_A_SIGNAL: [&str; 3] = ["got signal ", "terminated by signal ", "signal: "];
/// The most telling first.
const ASSERTIONS: [&str; 6] =
    ["Failing assertion: ", "Assertion `", "Assertion failed", "Assertion failure", "TRAP: ", "panicked at "];
const BEFORE_A_STATEMENT: [(&str, &str); 2] = [("Query (", "): "), ("Failed process was running", ": ")];
/// Frames that report a fault, and so lie above the one that has it.
const MESSENGERS: [&str; 9] = [
    "print_stacktrace",
    "fatal_signal",
    "__restore_rt",
    "abort",
    "raise",
    "pthread_kill",
    "assert",
    "ExceptionalCondition",
    "__asan",
];
const SYSTEM_LIBRARIES: [&str; 5] = ["libc.so", "libc-", "libpthread", "sysdeps/", ".S:"];
const DEEPEST_MESSENGER: usize = 12;
const FRAMES_KEPT: usize = 8;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Report {
    pub headline: String,
    /// The functions on the stack that have names, the innermost first.
    pub frames: Vec<String>,
    /// What this fault's repeats have in common: see `Cause::place`.
    pub place: Option<String>,
    /// The first line of the statement that the engine blames.
    statement: Option<String>,
}

struct Frame {
    name: Option<String>,
    address: u64,
    is_the_systems: bool,
}

/// The first fault in `output`.
pub fn read(output: &str) -> Option<Report> {
    read_fault(output, false)
}

/// The last signal in a bridge's output, if a stack follows it. That starts at the fault, with no handler above.
pub(crate) fn read_stack(output: &str) -> Option<Report> {
    read_fault(&output[output.rfind(BEFORE_A_SIGNAL[0])?..], true).filter(|report| report.place.is_some())
}

fn read_fault(output: &str, starts_at_the_fault: bool) -> Option<Report> {
    let lines: Vec<&str> = output.lines().collect();
    let start = lines.iter().position(|line| signal(line).or_else(|| assertion(&[line])).is_some())?;
    let end = lines[start..].iter().position(|line| line.starts_with(ENDED)).map_or(lines.len(), |at| start + at + 1);
    let lines = &lines[start..end];
    let assertion = assertion(lines);
    let headline = assertion.or_else(|| signal(lines[0]))?;
    let rest = lines.iter().map(|line| frame(line)).skip_while(Option::is_none);
    let stack: Vec<Frame> = rest.take(4 * DEEPEST_MESSENGER).flatten().collect();
    let is_messenger = |frame: &Frame| frame.name.iter().any(|name| MESSENGERS.iter().any(|it| name.contains(it)));
    let first = stack.iter().take(DEEPEST_MESSENGER).rposition(is_messenger).map_or(0, |last| last + 1);
    let own: Vec<&Frame> = stack[first..].iter().filter(|frame| !frame.is_the_systems).collect();
    let frames: Vec<String> = own.iter().filter_map(|frame| frame.name.clone()).take(FRAMES_KEPT).collect();
    let place = match own.first() {
        _ if assertion.is_some() => Some(without_numbers(headline)),
        Some(Frame { name: Some(_), .. }) => Some(frames[..frames.len().min(2)].join(" < ")),
        Some(_) => {
            // Without names, the handler's frames and those of abort() are among them.
            let messengers =
                if first > 0 || starts_at_the_fault { 0 } else { 3 + 4 * usize::from(headline == "SIGABRT") };
            // An address's place in its page is the same wherever the program is loaded.
            let offsets = own.iter().take(messengers + 2).map(|frame| format!("{:#05x}", frame.address & 0xfff));
            Some(offsets.collect::<Vec<_>>().join(" "))
        }
        None => None,
    };
    let statement = lines.iter().find_map(|line| {
        let after = |(label, colon): &(&str, &str)| Some(line.split_once(label)?.1.split_once(colon)?.1.into());
        BEFORE_A_STATEMENT.iter().find_map(after)
    });
    let headline = if assertion.is_some() { format!("{headline:.300}") } else { format!("the engine got {headline}") };
    Some(Report { headline, frames, place, statement })
}

/// Whether a started server ended because it was told to.
pub fn is_orderly(output: &str) -> bool {
    let status = output.lines().find_map(|line| line.strip_prefix(ENDED)).unwrap_or_default();
    status == "exit status: 0" || ["SIGTERM", "SIGINT", "SIGHUP"].iter().any(|signal| status.contains(signal))
}

impl Report {
    /// Whether the engine quotes a statement, and it is none of these.
    pub fn blames_none_of(&self, statements: &[String]) -> bool {
        let letters = |text: &str| text.chars().filter(char::is_ascii_alphanumeric).collect::<String>();
        let quoted = self.statement.as_deref().map(letters).unwrap_or_default();
        !letters(&statements.concat()).contains(&quoted[..quoted.len().min(400)])
    }
}

fn signal(line: &str) -> Option<&'static str> {
    let after = BEFORE_A_SIGNAL.iter().find_map(|before| Some(line.split_once(before)?.1))?;
    let number: u32 = after.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()?;
    FAULT_SIGNALS.iter().find(|(known, _)| *known == number).map(|(_, name)| *name)
}

fn assertion<'a>(lines: &[&'a str]) -> Option<&'a str> {
    let from = |mark: &str| lines.iter().find_map(|line| Some(&line[line.find(mark)?..]));
    let go_panic =
        || lines.iter().copied().find(|line| line.starts_with("panic: ") || line.starts_with("fatal error: "));
    ASSERTIONS.into_iter().find_map(from).or_else(|| from("SUMMARY: AddressSanitizer")).or_else(go_panic).map(str::trim)
}

/// Line numbers, addresses and threads differ between builds or runs.
fn without_numbers(text: &str) -> String {
    let words = text.split([' ', ':', ',']).filter(|word| !word.starts_with(|c: char| c.is_ascii_digit()));
    format!("{:.200}", words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" "))
}

/// `#3 0x55e1 in f(int) at a.cc:9`, or `/usr/sbin/server(_Z1fi+0x2e)[0x55e1]`.
fn frame(line: &str) -> Option<Frame> {
    let line = line.trim().replace("(anonymous namespace)::", "");
    let (address, symbol) = match line.strip_prefix('#') {
        Some(numbered) => {
            let (address, rest) = numbered.split_once(" 0x")?.1.split_once(' ')?;
            (address, rest.trim_start().trim_start_matches("in ").split(' ').next()?)
        }
        None => {
            let (place, address) = line.strip_suffix(']')?.rsplit_once("[0x")?;
            let inside = place.trim_end().strip_suffix(')').and_then(|place| place.split_once('('));
            (address, inside.map_or("", |(_, symbol)| symbol.split("+0x").next().unwrap_or_default()))
        }
    };
    let options = cpp_demangle::DemangleOptions::new().no_params().no_return_type();
    let mangled = cpp_demangle::Symbol::new(symbol).ok().filter(|_| symbol.starts_with("_Z"));
    let demangled = mangled.and_then(|symbol| symbol.demangle_with_options(&options).ok());
    let name = demangled.as_deref().unwrap_or(symbol).replace("(anonymous namespace)::", "");
    let name = name.split('(').next().filter(|name| name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_'));
    Some(Frame {
        name: name.map(|name| format!("{name:.120}")),
        address: u64::from_str_radix(address, 16).ok()?,
        is_the_systems: SYSTEM_LIBRARIES.iter().any(|library| line.contains(library)),
    })
}
