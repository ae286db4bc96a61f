//! The one canonical style. The formatter moves only white space and `;`, so it cannot change a meaning.

use super::parsing::parse;
use super::scanner::raw_tokens;
use super::token::{Keyword, Kind, Token};
use crate::diagnostic::{Diagnostic, Diagnostics, FileId};

pub(crate) const INDENT: &str = "    ";

/// The line end that `text` uses first.
pub(crate) fn line_ending(text: &str) -> &'static str {
    match text.find(['\n', '\r']).map(|at| &text[at..]) {
        Some(rest) if rest.starts_with("\r\n") => "\r\n",
        Some(rest) if rest.starts_with('\r') => "\r",
        _ => "\n",
    }
}

/// `text` in the canonical style, or its syntax errors.
pub(crate) fn format(text: &str) -> Result<String, Vec<Diagnostic>> {
    let mut diagnostics = Diagnostics::default();
    parse(text, FileId::ROOT, &mut diagnostics);
    if diagnostics.has_errors() {
        return Err(diagnostics.finish());
    }
    let tokens: Vec<Token> = raw_tokens(text).collect();
    let mut layout = Formatter::default();
    for at in 0..tokens.len() {
        layout.take(&tokens[at..], &text[tokens[at].span.range()]);
    }
    layout.end_line();
    Ok(join(&layout.lines, line_ending(text)))
}

#[derive(Default)]
struct Line<'t> {
    /// With its indent.
    code: String,
    /// How many levels deep it is.
    indent: usize,
    /// The comment that follows the code.
    comment: Option<&'t str>,
}

#[derive(Default)]
struct Formatter<'t> {
    lines: Vec<Line<'t>>,
    line: Line<'t>,
    depth: usize,
    /// Open blocks that stay on their line: those of checks, loops and branches that were written so, and empty ones.
    inline: usize,
    /// The kinds of the first and of the last token of the statement.
    first: Option<Kind>,
    last: Option<Kind>,
    /// Whether the next token follows the last with no space.
    is_tight: bool,
    /// Whether the statement is a transition whose `-` is still to come, and how many brackets are open in it.
    awaits_dash: bool,
    brackets: usize,
    /// How many `?` still lack their `:`.
    questions: usize,
    /// For each open loop of assignments, the indent of the line on which it opened.
    loops: Vec<usize>,
    /// Whether the last token is a keyword that may also be a name, as `secret` is in `secret[1] -a-> q`.
    may_take_indices: bool,
    /// Line ends in the source since the last other token.
    newlines: usize,
    /// The next code starts a line of its own, but a comment still joins this one.
    break_due: bool,
    /// Whether nothing stands yet in the file or the block, where a blank line is dropped.
    past_start: bool,
}

impl<'t> Formatter<'t> {
    /// Lays out the first of `rest`, which reads `text`.
    fn take(&mut self, rest: &[Token], text: &'t str) {
        let kind = rest[0].kind;
        match kind {
            Kind::Newline | Kind::Wrap => {
                self.newlines += 1;
                self.end_line();
                if kind == Kind::Newline {
                    self.end_statement();
                }
                return;
            }
            Kind::Comment if self.line.code.is_empty() => self.write(text.trim_end(), false),
            Kind::Comment => self.line.comment = Some(text.trim_end()),
            Kind::Semicolon => {
                self.break_due |= self.inline == 0;
                return self.end_statement();
            }
            Kind::OpenBrace => self.open(rest),
            Kind::CloseBrace => self.close(),
            _ => {
                if self.first.is_none() {
                    self.start_statement(rest);
                }
                if self.inline > 0 && self.last.is_none() && !self.line.code.ends_with('{') {
                    self.line.code.push(';');
                }
                self.write(text, self.space_before(rest[0]));
                self.note(rest[0]);
            }
        }
        self.newlines = 0;
    }

    fn start_statement(&mut self, rest: &[Token]) {
        // Only a transition has an arrow.
        let mut statement = rest.iter().map(|token| token.kind).take_while(|kind| !kind.is_boundary());
        self.awaits_dash = statement.any(|kind| kind == Kind::Arrow);
        self.first = Some(rest[0].kind);
        // An `else` that is no state stays on the line of the `}` before it.
        self.break_due &= self.awaits_dash || rest[0].kind != Kind::Keyword(Keyword::Else);
    }

    fn space_before(&self, token: Token) -> bool {
        let is_tight = match token.kind {
            Kind::Comma | Kind::Arrow | Kind::Dot | Kind::Range => true,
            Kind::Colon => self.questions == 0,
            Kind::OpenBracket => token.follows_operand || self.may_take_indices,
            Kind::CloseParen | Kind::CloseBracket | Kind::CloseSet => true,
            Kind::OpenParen => token.follows_operand,
            _ => false,
        };
        !(self.is_tight || is_tight)
    }

    fn note(&mut self, token: Token) {
        self.last = Some(token.kind);
        self.may_take_indices = matches!(token.kind, Kind::Keyword(_)) && !token.follows_operand;
        match token.kind {
            Kind::Question => self.questions += 1,
            Kind::Colon => self.questions = self.questions.saturating_sub(1),
            Kind::OpenLoop => self.loops.push(self.line.indent),
            Kind::CloseLoop => _ = self.loops.pop(),
            _ => {}
        }
        self.is_tight = match token.kind {
            Kind::OpenParen | Kind::OpenBracket | Kind::OpenSet => {
                self.brackets += 1;
                true
            }
            Kind::CloseParen | Kind::CloseBracket | Kind::CloseSet => {
                self.brackets = self.brackets.saturating_sub(1);
                false
            }
            Kind::Dash => {
                (self.brackets == 0 && std::mem::take(&mut self.awaits_dash)) || !token.follows_operand
            }
            kind => matches!(kind, Kind::Dot | Kind::Range | Kind::Not),
        };
    }

    fn open(&mut self, rest: &[Token]) {
        let may_stay = matches!(
            self.first,
            Some(Kind::Keyword(Keyword::Check | Keyword::If | Keyword::For | Keyword::Else))
        );
        let mut after = rest[1..].iter().map(|token| token.kind);
        let is_empty = after.clone().find(|&kind| kind != Kind::Semicolon) == Some(Kind::CloseBrace);
        let flat = after
            .find(|kind| matches!(kind, Kind::Newline | Kind::Wrap | Kind::OpenBrace | Kind::CloseBrace));
        self.write("{", true);
        if is_empty || (may_stay && flat == Some(Kind::CloseBrace)) {
            self.inline += 1;
        } else {
            self.depth += 1;
            (self.break_due, self.past_start) = (true, false);
        }
        self.end_statement();
    }

    fn close(&mut self) {
        self.end_statement();
        if self.inline > 0 {
            self.inline -= 1;
            self.write("}", !self.line.code.ends_with('{'));
        } else {
            self.depth = self.depth.saturating_sub(1);
            (self.break_due, self.past_start) = (true, false);
            self.write("}", false);
        }
        self.break_due = true;
    }

    fn write(&mut self, text: &str, space: bool) {
        if self.break_due {
            self.end_line();
        }
        if self.line.code.is_empty() {
            let continued = self.last.is_some();
            if self.newlines > 1 && self.past_start && !continued {
                self.lines.push(Line::default());
            }
            self.line.indent = match self.loops.last() {
                Some(opened) => opened + usize::from(text != "}"),
                None => self.depth + usize::from(continued),
            };
            self.line.code = INDENT.repeat(self.line.indent);
        } else if space {
            self.line.code.push(' ');
        }
        self.line.code += text;
        self.past_start = true;
    }

    fn end_statement(&mut self) {
        (self.first, self.last, self.is_tight) = (None, None, false);
    }

    fn end_line(&mut self) {
        self.break_due = false;
        if !self.line.code.is_empty() {
            self.lines.push(std::mem::take(&mut self.line));
        }
    }
}

/// Joins the lines, lining up the comments of neighbours that both have one.
fn join(lines: &[Line], ending: &str) -> String {
    let mut text = String::new();
    for run in lines.chunk_by(|above, below| above.comment.is_some() && below.comment.is_some()) {
        let width = |line: &Line| line.code.chars().count();
        // One very long line must not push a whole run of comments out of sight.
        let column = run.iter().map(width).filter(|&width| width <= 80).max().unwrap_or(0);
        for line in run {
            text += &line.code;
            if let Some(comment) = line.comment {
                text += &" ".repeat(column.saturating_sub(width(line)) + 2);
                text += comment;
            }
            text += ending;
        }
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    fn formatted(text: &str) -> String {
        let once = format(text).unwrap();
        assert_eq!(format(&once).unwrap(), once, "not idempotent");
        once
    }

    #[test]
    fn lays_out_every_statement() {
        let text = "\n\nimport  \"a.fsm\"as A;automaton G{ // why\n\n observable a,b;initial 0 ;;\n\n\n\n0-a,b->1,2 // x\n\
            1 - a -> 0// y\ncheck k_step ( 2 )\"l\"{secret 1;nonsecret;};check initial_final{\nsecret(0,1)}\n\n}\
            system S=G||\nA{secret !( G.0|A . x )&G.1}automaton E{;}";
        insta::assert_snapshot!(formatted(text), @r#"
        import "a.fsm" as A
        automaton G {  // why
            observable a, b
            initial 0

            0 -a, b-> 1, 2  // x
            1 -a-> 0        // y
            check k_step(2) "l" { secret 1; nonsecret }
            check initial_final {
                secret (0, 1)
            }
        }
        system S = G ||
            A {
            secret !(G.0 | A.x) & G.1
        }
        automaton E {}
        "#);
    }

    #[test]
    fn lays_out_templates_and_expressions() {
        let text = "const S=-1 .. N-1;const R={ a,b };var c [ S ]:0..1=*\nautomaton A(i:S,j:{1}){observe e[i]as f[(i+1)%N]\n\
            initial*;for x in R if!(x==a){s[i-1]-e[-i]->t when(y- -1)*2 in{1}do y:=abs (y);if i<0{p-e->q}else if -i>0{\n\
            if -as->else}else{else-when->do when do==in}}}\nsystem T=A(S,1){secret count(A(k,1).p for k in S)>=2|\nc[0]!=1}";
        insta::assert_snapshot!(formatted(text), @r"
        const S = -1..N - 1
        const R = {a, b}
        var c[S]: 0..1 = *
        automaton A(i: S, j: {1}) {
            observe e[i] as f[(i + 1) % N]
            initial *
            for x in R if !(x == a) {
                s[i - 1] -e[-i]-> t when (y - -1) * 2 in {1} do y := abs(y)
                if i < 0 { p -e-> q } else if -i > 0 {
                    if -as-> else
                } else { else -when-> do when do == in }
            }
        }
        system T = A(S, 1) {
            secret count(A(k, 1).p for k in S) >= 2 |
                c[0] != 1
        }
        ");
    }

    #[test]
    fn lays_out_tables_conditionals_and_named_expressions() {
        let text = "const T=[ [1,2],[3,4] ];var a,b [0..1]:bool=[true,false];let f (p,q)=p>q?p?-1:2:T [p,q]\n\
            automaton A{states{R},x;secret value of a,b[0]when c%2==0\n{R},s-{E}->{R}\nlet[0]-e->secret[1]do for[0]:=*,x+=1\n\
            for(p,q)in{(a,b)}{p-e->q\n// why\n\nwhen-x>0\ndo for i in{1,2},(j,k)in S if i>0{x[i]-=1,for in in{1}{y:={0,1}}},z:=1..2}\n\
            when-a->do\ndo for i in S{\nx[i]:=0,\ny[i]:=1\n},z:=0\ndo,when-a->p}";
        insta::assert_snapshot!(formatted(text), @r"
        const T = [[1, 2], [3, 4]]
        var a, b[0..1]: bool = [true, false]
        let f(p, q) = p > q ? p ? -1 : 2 : T[p, q]
        automaton A {
            states {R}, x
            secret value of a, b[0] when c % 2 == 0
            {R}, s -{E}-> {R}
            let[0] -e-> secret[1] do for[0] := *, x += 1
            for (p, q) in {(a, b)} {
                p -e-> q
                    // why
                    when -x > 0
                    do for i in {1, 2}, (j, k) in S if i > 0 { x[i] -= 1, for in in {1} { y := {0, 1} } }, z := 1..2
            }
            when -a-> do
                do for i in S {
                    x[i] := 0,
                    y[i] := 1
                }, z := 0
            do, when -a-> p
        }
        ");
    }

    #[test]
    fn a_comment_inside_a_list_stays_in_place() {
        let text =
            "automaton G {\n    observable a,  // first\n        // second\n        b\n    // last\n}\n";
        assert_eq!(formatted(text), text);
    }

    #[test]
    fn line_ends_are_kept() {
        assert_eq!(formatted("automaton G {\r\ninitial 0}"), "automaton G {\r\n    initial 0\r\n}\r\n");
        assert_eq!(formatted("automaton G {\rinitial 0}"), "automaton G {\r    initial 0\r}\r");
    }

    #[test]
    fn syntax_errors_are_refused() {
        assert_eq!(format("automaton G { 0 -a 1 }").unwrap_err().len(), 1);
    }
}
