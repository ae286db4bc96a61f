//! The value that `--set NAME=VALUE` gives a constant.

use std::fmt;

use crate::automaton::normalize;
use crate::syntax::spell;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Setting {
    Integer(i64),
    /// One that the file declares.
    Symbol(String),
    Range(i64, i64),
    Integers(Vec<i64>),
    /// They are declared by this, as by the set of a `const`.
    Symbols(Vec<String>),
}

impl fmt::Display for Setting {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let set = |members: Vec<String>| format!("{{{}}}", members.join(", "));
        out.write_str(&match self {
            Setting::Integer(number) => number.to_string(),
            Setting::Symbol(name) => spell(name).into_owned(),
            Setting::Range(low, high) => format!("{low}..{high}"),
            Setting::Integers(numbers) => set(numbers.iter().map(i64::to_string).collect()),
            Setting::Symbols(names) => set(names.iter().map(|name| spell(name).into_owned()).collect()),
        })
    }
}

/// The name and the value in `N=40`, `Seats=0..3`, `Start=hall` or `Rooms={hall, lab}`.
pub(crate) fn parse_setting(text: &str) -> Result<(String, Setting), String> {
    let (name, value) = text.split_once('=').ok_or("write it as NAME=VALUE, as in `N=40`")?;
    // Another tool's constant may have any name.
    let as_it_stands = || Some(normalize(name.trim()).into_owned()).filter(|name| !name.is_empty());
    let name =
        symbol(name).or_else(as_it_stands).ok_or("the name of a constant is missing before the `=`")?;
    let setting = setting(value.trim()).ok_or(
        "the value must be a 64-bit integer, a symbol, a range such as `0..3`, or a set such as `{a, b}`",
    )?;
    Ok((name, setting))
}

fn setting(text: &str) -> Option<Setting> {
    if let Some(inside) = text.strip_prefix('{').and_then(|text| text.strip_suffix('}')) {
        let members = || inside.split(',').filter(|_| !inside.trim().is_empty());
        let integers = members().map(integer).collect::<Option<_>>().map(Setting::Integers);
        return integers.or_else(|| members().map(symbol).collect::<Option<_>>().map(Setting::Symbols));
    }
    let range =
        text.split_once("..").and_then(|(low, high)| Some(Setting::Range(integer(low)?, integer(high)?)));
    range.or_else(|| integer(text).map(Setting::Integer)).or_else(|| symbol(text).map(Setting::Symbol))
}

fn integer(text: &str) -> Option<i64> {
    text.trim().parse().ok()
}

/// A word that is no number, or a quoted name.
fn symbol(text: &str) -> Option<String> {
    let text = text.trim();
    let is_word = spell(text) == text && !text.bytes().all(|byte| byte.is_ascii_digit());
    let name = if is_word { Some(text.to_owned()) } else { serde_json::from_str::<String>(text).ok() };
    name.map(|name| normalize(&name).into_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_each_kind_of_value() {
        let value = |text| parse_setting(text).map(|setting| setting.1).ok();
        assert_eq!(parse_setting(" N = -4 "), Ok(("N".into(), Setting::Integer(-4))));
        assert_eq!(value("S=-1..3"), Some(Setting::Range(-1, 3)));
        assert_eq!(value("S={}"), Some(Setting::Integers(Vec::new())));
        assert_eq!(value("S={hall, \"a b\"}"), Some(Setting::Symbols(vec!["hall".into(), "a b".into()])));
        assert_eq!(value("S=hall"), Some(Setting::Symbol("hall".into())));
        for wrong in ["N", "=4", "N=", "N=4.5", "N=99999999999999999999", "N={1, a}", "N=M+1"] {
            assert_eq!(value(wrong), None, "{wrong}");
        }
    }
}
