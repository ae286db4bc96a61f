//! `desc explain`.

use super::ending::{Ending, Exit};
use super::terminal::{self, STRONG, paint};
use crate::diagnostic::{Code, suggest};

pub(super) fn run(wanted: Option<&str>) -> Ending {
    let Some(wanted) = wanted else {
        let lines = Code::ALL
            .iter()
            .map(|code| format!("{} {}\n", paint(STRONG, format!("{:24}", code.as_str())), code.summary()));
        return terminal::report(&lines.collect::<String>()).map(|()| Exit::Fine);
    };
    let code = Code::ALL.iter().find(|code| code.as_str() == wanted).ok_or_else(|| {
        match suggest(wanted, Code::ALL.iter().map(|code| code.as_str())) {
            Some(meant) => format!("there is no code `{wanted}`; did you mean `{meant}`?"),
            None => format!("there is no code `{wanted}`; `desc explain` lists them all"),
        }
    })?;
    let title = paint(STRONG, format!("{}[{}]", code.severity().as_str(), code.as_str()));
    terminal::report(&format!("{title}: {}", code.explanation())).map(|()| Exit::Fine)
}
