//! Every diagnostic code, with the text of `desc explain`. `docs/diagnostics.md` is generated from here.

use super::severity::Severity;

macro_rules! codes {
    ($($variant:ident, $name:literal, $severity:ident, $summary:literal, $detail:literal
        $(, bad $bad:literal, good $good:literal)?;)*) => {
        /// The kind of a diagnostic. Its kebab-case name is stable.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub(crate) enum Code { $($variant),* }

        impl Code {
            pub(crate) const ALL: &[Code] = &[$(Code::$variant),*];

            pub(crate) fn as_str(self) -> &'static str {
                match self { $(Code::$variant => $name),* }
            }

            pub(crate) fn severity(self) -> Severity {
                match self { $(Code::$variant => Severity::$severity),* }
            }

            /// One sentence on what went wrong.
            pub(crate) fn summary(self) -> &'static str {
                match self { $(Code::$variant => $summary),* }
            }

            fn detail(self) -> &'static str {
                match self { $(Code::$variant => $detail),* }
            }

            /// A file that gets this diagnostic, and the same file mended.
            pub(crate) fn example(self) -> Option<(&'static str, &'static str)> {
                match self { $(Code::$variant => None$(.or(Some(($bad, $good))))?),* }
            }
        }
    };
}

impl Code {
    /// Whether it is a warning about how a file is written, which a comment can allow. A verdict is none.
    pub(crate) fn is_lint(self) -> bool {
        self.severity() == Severity::Warning
            && !self.is_verdict()
            && !self.is_about_remedy()
            && !matches!(self, Code::NothingToCheck | Code::InvalidAllow | Code::TooManyDiagnostics)
    }

    /// Whether it comes with the result of `repair` or `enforce`.
    fn is_about_remedy(self) -> bool {
        matches!(
            self,
            Code::BreaksCheck
                | Code::DelayedLeak
                | Code::MixedControllability
                | Code::UncontrollableSpecification
        )
    }

    /// Whether it reports how a check ended.
    pub(crate) fn is_verdict(self) -> bool {
        matches!(self, Code::NotOpaque | Code::Undecided | Code::InternalFault)
    }

    /// The whole explanation, in Markdown that also reads well as plain text.
    pub(crate) fn explanation(self) -> String {
        let mut text = format!("{}\n\n{}\n", self.summary(), self.detail());
        if let Some((bad, good)) = self.example() {
            text += &format!("\nFor example:\n\n```des\n{bad}\n```\n\nInstead:\n\n```des\n{good}\n```\n");
        }
        text
    }
}

codes! {
    NotOpaque, "not-opaque", Warning,
    "An observer can work out the secret.",
    "The message holds a witness: a sequence of observable events that a run through the secret\n\
     produces and that no non-secret run explains. Add behaviour that looks the same, or hide events;\n\
     `desc repair` lists the smallest sets of events to hide.",
    bad "automaton G {\n    observable badge\n    initial hall\n    secret vault\n    hall -badge-> vault\n}",
    good "automaton G {\n    observable badge\n    initial hall\n    secret vault\n    hall -badge-> vault, lab\n}";

    Undecided, "undecided", Warning,
    "A check ended without a verdict.",
    "It ran out of time or memory, or it was cancelled. The secret may still leak. Raise the budget, as in\n\
     `desc check --timeout 600 --max-memory 16384`, or check a smaller part of the system first.";

    InternalFault, "internal-fault", Warning,
    "desc caught itself in a fault while it ran a check.",
    "One of its methods failed, or two of them disagreed. A leak that is shown is real all the same, since it\n\
     was replayed against the definition. Please report the fault, with the model.";

    VacuousCheck, "vacuous-check", Warning,
    "A check's secret, or one condition of it, can never occur.",
    "No run reaches the secret, so there is nothing to give away. Most often a transition is missing, or\n\
     the wrong state is named. If some run reaches the other conditions of a `secret` list, the warning stands\n\
     on the condition that none reaches, since the verdict says nothing about that one.",
    bad "automaton G {\n    observable a\n    initial 0\n    0 -a-> 1, 2\n    check current_state\n}",
    good "automaton G {\n    observable a\n    initial 0\n    secret 1\n    0 -a-> 1, 2\n    check current_state\n}";

    DeadTransition, "dead-transition", Warning,
    "A transition never fires, although a run reaches its source.",
    "A leak that needs the transition stays hidden. The message gives the reason: the guard is never true, a value\n\
     would leave its set, assignments disagree, or another part never takes part. A statement gets the warning\n\
     only if none of its transitions fires, in any checked model that has its automaton. The search for this\n\
     takes a small share of the work of a check; `desc check --why` searches longer, and says if it did not finish.",
    bad "automaton G {\n    observable a, b\n    var armed: 0..1 = 0\n    initial 0\n    secret 1\n    0 -a-> 1, 2\n    1, 2 -b-> 0 when armed == 1\n}",
    good "automaton G {\n    observable a, b\n    var armed: 0..1 = 0\n    initial 0\n    secret 1\n    0 -a-> 1, 2 do armed := 1\n    1, 2 -b-> 0 when armed == 1\n}";

    BoundReached, "bound-reached", Warning,
    "A check holds, but the set of a variable cuts some runs off.",
    "Some step is impossible only because this value would rise above its set, or because an index has no\n\
     element. The verdict says nothing about the runs that go on from there. Widen the set; or, if the limit\n\
     is part of the design, write it as a guard. A value that would fall below its set gets no warning.",
    bad "automaton G {\n    observable a\n    var n: 0..2 = 0\n    initial 0\n    secret 1\n    0, 1 -a-> 0, 1 do n := n + 1\n}",
    good "automaton G {\n    observable a\n    var n: 0..2 = 0\n    initial 0\n    secret 1\n    0, 1 -a-> 0, 1 when n < 2 do n := n + 1\n}";

    BlockedEvent, "blocked-event", Warning,
    "A model of a `language` check declares an event, and has no transition on it.",
    "Such a model moves on each event that it declares, so it marks no string that has this one. To ignore the\n\
     event, do not declare it. If strings with the event are meant to be left out, allow this warning.",
    bad "automaton G { observable a, b; initial 0; 0 -a-> 1; 1 -b-> 1; check language { secret S } }\nautomaton S { observable a, b; initial 0; marked 1; 0 -a-> 1 }",
    good "automaton G { observe a, b as l; initial 0; 0 -a, b-> 1; check language { secret S } }\nautomaton S { observable a; initial 0; marked 1; 0 -a-> 1 }";

    VariableAsEvent, "variable-as-event", Warning,
    "An event has no transition, and has the name of a variable.",
    "`observable x` declares an event. It does not let the intruder read the variable `x`, since the intruder\n\
     sees events only. To show a value, give each value an event of its own.",
    bad "var zone: 0..1 = 0\nautomaton G { observable zone; initial 0 }",
    good "var zone: 0..1 = 0\nautomaton G {\n    observable in_zone[0..1]\n    initial 0\n    for z in 0..1 { 0 -in_zone[z]-> 0 when zone == z }\n}";

    NarrowedView, "narrowed-view", Warning,
    "An `observable` list in a block hides the events that it leaves out.",
    "In the block of a check or a system, the list is all that the intruder sees. One that names only events which\n\
     were unobservable was likely meant to add them, and `observe b as b` does that. To hide the other events on\n\
     purpose, list them under `unobservable` as well.",
    bad "automaton G {\n    observable a; unobservable b\n    initial 0; secret 1\n    0 -a, b-> 1, 2\n    check current_state { observable b }\n}",
    good "automaton G {\n    observable a; unobservable b\n    initial 0; secret 1\n    0 -a, b-> 1, 2\n    check current_state { observe b as b }\n}";

    VisibleEpsilon, "visible-epsilon", Warning,
    "A look has a name that papers use for the empty observation.",
    "No name is special: after `observe a as eps` the intruder sees `eps` whenever `a` happens. An event that\n\
     leaves no trace is `unobservable`.",
    bad "automaton G { observe a as eps; initial 0; 0 -a-> 0 }",
    good "automaton G { unobservable a; initial 0; 0 -a-> 0 }";

    NothingToCheck, "nothing-to-check", Warning,
    "No check ran, since the file names no secret.",
    "Add a `secret` statement. For another tool's file, which cannot hold one, name the states on the\n\
     command line: `desc check plant.fsm --secret 3,4`. A file that another of the checked files imports\n\
     needs no secret.",
    bad "automaton G {\n    observable a\n    initial 0\n    0 -a-> 1, 2\n}",
    good "automaton G {\n    observable a\n    initial 0\n    secret 1\n    0 -a-> 1, 2\n}";

    UnreachableState, "unreachable-state", Warning,
    "No run reaches a state.",
    "The state has no effect on any verdict. Transitions declare states, so this is often a misspelt name.",
    bad "automaton G {\n    observable a\n    initial hall\n    hall -a-> lab\n    labb -a-> hall\n}",
    good "automaton G {\n    observable a\n    initial hall\n    hall -a-> lab\n    lab -a-> hall\n}";

    UnusedEvent, "unused-event", Warning,
    "An event is declared, but no transition has it.",
    "Remove it, or add the missing transition. In a part of a system such an event blocks the other parts,\n\
     which can be meant, so parts and language specifications do not get this warning.",
    bad "automaton G {\n    observable a, b\n    initial 0\n    0 -a-> 0\n}",
    good "automaton G {\n    observable a\n    initial 0\n    0 -a-> 0\n}";

    DuplicateTransition, "duplicate-transition", Warning,
    "A transition is written twice.",
    "The second one adds nothing. Check whether it was meant to have another event or target.",
    bad "automaton G {\n    observable a\n    initial 0\n    0 -a-> 0, 1\n    0 -a-> 1\n}",
    good "automaton G {\n    observable a\n    initial 0\n    0 -a-> 0, 1\n}";

    MisspeltState, "misspelt-state", Warning,
    "A state that is named once, and has no way out, is one slip away from another.",
    "Transitions declare states, so a misspelt target is a new state. It is not secret, and so it can hide a\n\
     leak. Names that differ in a number, a prime or a single letter that stands alone get no warning. With a\n\
     `states` list every such slip is an error.",
    bad "automaton G {\n    observable a\n    initial hall\n    hall -a-> lobby\n    lobby -a-> hall, lobbby\n}",
    good "automaton G {\n    observable a\n    initial hall\n    hall -a-> lobby\n    lobby -a-> hall, lobby\n}";

    MisspeltEvent, "misspelt-event", Warning,
    "An event that only one part of a system has is one slip away from an event of another.",
    "Parts move together only on events of exactly the same name. After a slip each part takes its event\n\
     alone, and the runs that this adds can hide a leak.",
    bad "automaton A { observable climb; initial 0; 0 -climb-> 1 }\nautomaton B { observable clmib; initial 0; 0 -clmib-> 1 }\nsystem S = A || B",
    good "automaton A { observable climb; initial 0; 0 -climb-> 1 }\nautomaton B { observable climb; initial 0; 0 -climb-> 1 }\nsystem S = A || B";

    IsolatedPart, "isolated-part", Warning,
    "A part of a system shares nothing with the rest.",
    "It has no event, look or variable in common with another part, so it neither restricts the others nor\n\
     follows them. Most often it calls a shared event by another name. Instances of one template get no\n\
     warning. If the parts are meant to be independent, allow this warning.",
    bad "automaton A { observable go; initial 0; 0 -go-> 1 }\nautomaton B { observable start; initial 0; 0 -start-> 1 }\nsystem S = A || B",
    good "automaton A { observable go; initial 0; 0 -go-> 1 }\nautomaton B { observable go; initial 0; 0 -go-> 1 }\nsystem S = A || B";

    RepeatedPart, "repeated-part", Warning,
    "A system holds the same automaton twice.",
    "The two copies share every event, so they always move together: they are not two independent parts.\n\
     Give each part events of its own.",
    bad "automaton A { observable go; initial 0; 0 -go-> 1 }\nsystem S = A || A",
    good "automaton A { observable go; initial 0; 0 -go-> 1 }\nsystem S = A";

    UnusedParameter, "unused-parameter", Warning,
    "A template never uses one of its parameters.",
    "Its instances then share every event, so they always move together. `go_i` is one name whatever `i` is:\n\
     an event of each instance is written `go[i]`.",
    bad "automaton A(i: 1..2) { observable go_i; initial 0; 0 -go_i-> 1 }\nsystem S = A(1..2)",
    good "automaton A(i: 1..2) { observable go[i]; initial 0; 0 -go[i]-> 1 }\nsystem S = A(1..2)";

    UncheckedSecret, "unchecked-secret", Warning,
    "A model has a secret, and no check is about it.",
    "A file with no check at all gets `current_state` for each model that has a secret. Once the file has one\n\
     check, only what is written runs. A part of a checked system counts as checked.",
    bad "automaton G { initial 0, 1; secret 1; check current_state }\nautomaton H { initial 0, 1; secret 1 }",
    good "automaton G { initial 0, 1; secret 1; check current_state }\nautomaton H { initial 0, 1; secret 1; check current_state }";

    DroppedCheck, "dropped-check", Warning,
    "A flag leaves out a check of the file, or its secret.",
    "`--notion` runs on each model's own secret and view, in place of the file's checks, and `--secret` replaces\n\
     the secret of every check. For example, with `--notion infinite_step` nothing looks at the vault of\n\
     `check current_state { secret vault }`. Run the file without the flag as well.";

    BreaksCheck, "breaks-check", Warning,
    "A remedy for one check makes another check of the model leak.",
    "Hiding an event can stretch the window of `k_step` over a secret, and a supervisor can cut off the run that\n\
     covers a secret for another intruder. For example, if one intruder sees both `a` and `b` as `beep`, a\n\
     supervisor that disables `a` tells that intruder that each `beep` is a `b`. Choose another remedy, or mend\n\
     the other check afterwards. The warning says \"may\" if the other check could not be decided in time.";

    DelayedLeak, "delayed-leak", Warning,
    "An edit function only delays a leak.",
    "K counts the events that the intruder sees, inserted ones too. For example, an editor can meet `k_step(1)` by\n\
     showing `badge tick door` for `badge door`, although the door still proves a visit to the vault. If the\n\
     secret must hold for good, enforce `infinite_step`.";

    MixedControllability, "mixed-controllability", Warning,
    "The parts of a system disagree about whether an event can be disabled.",
    "An event is uncontrollable if any part says so, and no supervisor then disables it. For example, `a` stays\n\
     uncontrollable in `Plant || Sensor` if only `Sensor` has `uncontrollable a`. List it in all parts or in none.";

    UncontrollableSpecification, "uncontrollable-specification", Warning,
    "A specification blocks an uncontrollable event, and a remedy counts on that.",
    "desc composes all components of a Supremica module alike, but the real plant does not obey a `SPEC`. For\n\
     example, if a specification forbids an uncontrollable `slip`, the plant still slips, and may leak by it.\n\
     Make the specification controllable first, or enforce the check on the plant alone.";

    ImpossibleAssignment, "impossible-assignment", Warning,
    "An assignment can never give a value of its variable's set.",
    "A step that would put a variable outside its set is not possible, so this transition is never taken.",
    bad "automaton G {\n    observable a\n    var x: 0..3 = 0\n    initial 0\n    0 -a-> 0 do x := 4\n}",
    good "automaton G {\n    observable a\n    var x: 0..4 = 0\n    initial 0\n    0 -a-> 0 do x := 4\n}";

    MeetingIncrements, "meeting-increments", Warning,
    "Two parts change one variable with `+=` or `-=` on an event that they share.",
    "`x += 1` is short for `x := x + 1`, and all assignments of a step read the old values. So two of them add 1\n\
     and not 2, and with different amounts the step is not possible. Let one part add the whole amount.",
    bad "var x: 0..9 = 0\nautomaton A { observable a; initial 0; 0 -a-> 0 do x += 1 }\nautomaton B { observable a; initial 0; 0 -a-> 0 do x += 1 }\nsystem S = A || B",
    good "var x: 0..9 = 0\nautomaton A { observable a; initial 0; 0 -a-> 0 do x += 2 }\nautomaton B { observable a; initial 0; 0 -a-> 0 }\nsystem S = A || B";

    ImpossibleComparison, "impossible-comparison", Warning,
    "No value of a variable's set satisfies its comparison with a constant.",
    "A transition with such a guard is never taken, and a leak that needs it stays hidden. A constant that\n\
     depends on a loop variable or a parameter gets no warning.",
    bad "automaton G {\n    observable a\n    var x: 0..3 = 0\n    initial 0\n    0 -a-> 0 when x == 4\n}",
    good "automaton G {\n    observable a\n    var x: 0..3 = 0\n    initial 0\n    0 -a-> 0 when x == 3\n}";

    IgnoredNonsecret, "ignored-nonsecret", Warning,
    "`nonsecret` has no effect on this notion.",
    "The strong, joint and separate notions ask for a run that avoids the secret states, and any other state will\n\
     do for that. Anonymity is about no secret at all, so `secret` has no effect on it either.",
    bad "automaton G {\n    initial 0, 1\n    secret 1\n    check strong_infinite_step { nonsecret 0 }\n}",
    good "automaton G {\n    initial 0, 1\n    secret 1\n    check strong_infinite_step\n}";

    InvalidAllow, "invalid-allow", Warning,
    "A comment that should allow a lint does not.",
    "`// desc: allow(CODE)` allows the lint CODE on the statement of its line, or on the next statement if the\n\
     comment has the line to itself. A reason may follow. Errors and verdicts cannot be allowed.",
    bad "automaton G {\n    observable a  // desc: allow(unused)\n    initial 0\n}",
    good "automaton G {\n    observable a  // desc: allow(unused-event)\n    initial 0\n}";

    SyntaxError, "syntax-error", Error,
    "A statement does not follow the grammar.",
    "A statement ends at a line end, a `;` or a `}`, and a list goes on after a line that ends in a comma.\n\
     A name that holds anything but letters, digits, `_` and final primes needs double quotes.\n\
     Where desc can tell what was meant, as for `a -> b : e` or `&&`, its hint and quick fix give that.",
    bad "automaton G {\n    observable a\n    initial 0\n    0 -a 1\n}",
    good "automaton G {\n    observable a\n    initial 0\n    0 -a-> 1\n}";

    InvalidString, "invalid-string", Error,
    "A quoted name is not closed, or has a bad escape.",
    "It ends on the line where it starts, and takes JSON's escapes. Write a backslash as `\\\\`.",
    bad "automaton G {\n    initial \"room 1\n}",
    good "automaton G {\n    initial \"room 1\"\n}";

    PastedCharacter, "pasted-character", Error,
    "A typographic character stands where the language has a plain one.",
    "Papers and word processors turn `->`, `-` and quotes into arrows, long dashes and curly quotes.",
    bad "automaton G {\n    observable a\n    initial 0\n    0 –a→ 1\n}",
    good "automaton G {\n    observable a\n    initial 0\n    0 -a-> 1\n}";

    ForeignComment, "foreign-comment", Error,
    "A comment is written in the style of another language.",
    "Comments start with `//`, not with `#` or `%`.",
    bad "# One state.\nautomaton G { initial 0 }",
    good "// One state.\nautomaton G { initial 0 }";

    KeywordCase, "keyword-case", Error,
    "A keyword has capital letters.",
    "Keywords are lower case.",
    bad "automaton G { Initial 0 }",
    good "automaton G { initial 0 }";

    MisplacedStatement, "misplaced-statement", Error,
    "A statement stands where it has no meaning.",
    "A file holds imports, constants, variables, models and checks. An automaton holds lists, variables,\n\
     transitions and checks, and a template no checks. The block of a system or a check holds `secret`,\n\
     `nonsecret`, `observable`, `unobservable` and `observe`.",
    bad "automaton G { initial 0, 1 }\nsecret 1",
    good "automaton G { initial 0, 1; secret 1 }";

    InvalidNotion, "invalid-notion", Error,
    "A check names no known notion, or gives it wrong arguments.",
    "The message, and completion in an editor, list the notions. K is a literal from 0 to 2^64 - 1, or a constant\n\
     expression that is not negative.",
    bad "automaton G { initial 0, 1; secret 1; check k_step }",
    good "automaton G { initial 0, 1; secret 1; check k_step(2) }";

    InvalidSecret, "invalid-secret", Error,
    "A secret is missing, or has the wrong form for its model or notion.",
    "An automaton takes conditions such as `vault & battery < 2`, and a system such as `Robot.vault & !Door.open`.\n\
     `initial_final` needs (initial, current) pairs of these, and `language` needs the names of models.\n\
     `secret value of` is the only secret of its block, and serves only `current_state`, `k_step`, `infinite_step` and\n\
     `initial_state`. An index in a secret must have an element for all values of the variables.",
    bad "automaton G { initial 0, 1; check initial_final { secret 1 } }",
    good "automaton G { initial 0, 1; check initial_final { secret (1, 1) } }";

    UndeclaredEvent, "undeclared-event", Error,
    "An event is used but not declared.",
    "Whether the intruder sees an event decides the verdict, so desc never guesses. List the event under\n\
     `observable` or `unobservable`. A language specification may only use events of the checked model.",
    bad "automaton G {\n    initial 0\n    0 -a-> 1\n}",
    good "automaton G {\n    observable a\n    initial 0\n    0 -a-> 1\n}";

    UndeclaredState, "undeclared-state", Error,
    "A name is not a state of the model.",
    "A misspelt secret would make every check hold, so `secret`, `nonsecret` and `marked` declare nothing.\n\
     Transitions and `initial` declare states, unless the automaton has a `states` list. It needs\n\
     one if its states have indices.",
    bad "automaton G { initial hall, vault; secret valut }",
    good "automaton G { initial hall, vault; secret vault }";

    UnknownName, "unknown-name", Error,
    "A name is no constant, variable, symbol, parameter or function.",
    "Symbols are declared by the set in braces of a `const`, a `var`, a parameter or a loop, and nowhere else,\n\
     so a misspelt one is an error. A system names the variable of a part as `Robot(1).battery`.",
    bad "const Rooms = {hall, vault}\nconst Start = hal\nautomaton G { initial 0 }",
    good "const Rooms = {hall, vault}\nconst Start = hall\nautomaton G { initial 0 }";

    DuplicateName, "duplicate-name", Error,
    "Two constants, variables, symbols or named expressions have one name.",
    "They share one namespace, with those that imports bring. Rename one of them. A `bool` variable or a `let` must\n\
     also differ from the states of an automaton that reads it.",
    bad "const N = 2\nautomaton G { var N: 0..1 = 0; initial 0 }",
    good "const N = 2\nautomaton G { var n: 0..1 = 0; initial 0 }";

    InvalidExpression, "invalid-expression", Error,
    "An expression has no value of the kind that is needed.",
    "It mixes numbers, symbols, truth values, sets and tables, divides by zero, or overflows 64 bits. Or it reads a\n\
     variable in a set or in the index of a state, which must be known when the file is read: use a loop and a guard there.",
    bad "var turn: 0..1 = 0\nautomaton G {\n    observable go\n    states at[0..1]\n    initial at[0]\n    at[0] -go-> at[turn]\n}",
    good "var turn: 0..1 = *\nautomaton G {\n    observable go\n    states at[0..1]\n    initial at[0]\n    for i in 0..1 { at[0] -go-> at[i] when turn == i }\n}";

    InvalidVariable, "invalid-variable", Error,
    "A variable has no value to start with.",
    "Its set is empty, or its first value is not in it. After `=` stands a value, a set of values, or `*` for all.",
    bad "automaton G { var x: 1..3 = 0; initial 0 }",
    good "automaton G { var x: 0..3 = 0; initial 0 }";

    InvalidInstance, "invalid-instance", Error,
    "The arguments of a template do not fit its parameters.",
    "Each parameter needs an argument from its set. A set as an argument stands for an instance for each member,\n\
     and a system needs at least one part.",
    bad "automaton Desk(i: 1..2) { observable go[i]; initial 0; 0 -go[i]-> 0 }\nsystem Floor = Desk(0..1)",
    good "automaton Desk(i: 1..2) { observable go[i]; initial 0; 0 -go[i]-> 0 }\nsystem Floor = Desk(1..1)";

    UnknownModel, "unknown-model", Error,
    "A name is not a model that is defined or imported here.",
    "A check at the top level needs `of MODEL`. In a condition, the name before the dot is an automaton\n\
     that the system holds exactly once.",
    bad "automaton Office { initial 0, 1; secret 1 }\ncheck current_state of Ofice",
    good "automaton Office { initial 0, 1; secret 1 }\ncheck current_state of Office";

    DuplicateModel, "duplicate-model", Error,
    "Two models have one name.",
    "The models of a file and those that it imports share one namespace. Rename one of them.",
    bad "automaton G { initial 0 }\nautomaton G { initial 1 }",
    good "automaton G { initial 0 }\nautomaton H { initial 1 }";

    NoInitialState, "no-initial-state", Error,
    "An automaton has no initial state.",
    "It would have no runs, and every check would hold. For another tool's file, give `--initial`.",
    bad "automaton G { states 0 }",
    good "automaton G { states 0; initial 0 }";

    ObservabilityConflict, "observability-conflict", Error,
    "An event is both observable and unobservable, or has two looks.",
    "Declare it once. The parts of a system must agree on the look of each event that they share.",
    bad "automaton G { observable a; unobservable a; initial 0; 0 -a-> 0 }",
    good "automaton G { observable a; initial 0; 0 -a-> 0 }";

    SecrecyConflict, "secrecy-conflict", Error,
    "A state is both secret and non-secret.",
    "It would be its own cover, and could never leak. In a system, make the conditions exclude each other.",
    bad "automaton G { initial 0, 1; secret 1; nonsecret 0, 1 }",
    good "automaton G { initial 0, 1; secret 1; nonsecret 0 }";

    CyclicDefinition, "cyclic-definition", Error,
    "A system is one of its own parts, a constant is defined by itself, or a file imports itself.",
    "The cycle may pass through other systems, constants or files. Move what they share into one of its own.",
    bad "automaton A { initial 0 }\nsystem S = A || S",
    good "automaton A { initial 0 }\nautomaton B { initial 0 }\nsystem S = A || B";

    InvalidImport, "invalid-import", Error,
    "An import cannot be read, or has errors.",
    "Its path is relative to the importing file. `import \"doors.des\"` brings every model of that file;\n\
     `import \"plant.fsm\" as Plant` brings a file that holds one model, under the name you give.",
    bad "import \"no such file.des\"\nautomaton G { initial 0 }",
    good "automaton G { initial 0 }";

    SkippedFile, "skipped-file", Warning,
    "A folder holds a `.des` file that was left out.",
    "Git ignores it, an `.ignore` file excludes it, or it is a pipe or a device. Nothing is known of its secrets.\n\
     A file that is named is always read. For example, `desc check . draft.des` checks an ignored `draft.des`.";

    UnreadableFile, "unreadable-file", Error,
    "A file cannot be read as text.",
    "It is missing, not permitted, or binary. Wonham's TCT also names its files `.des`; those are binary,\n\
     and desc does not read them. For example, `desc check robot.des` fails so if TCT wrote `robot.des`.";

    MalformedFile, "malformed-file", Error,
    "Another tool's file does not follow its format.",
    "The message points at the place. For example, a state of an `.fsm` file may announce three transitions\n\
     and list two. desc goes by the file's ending: `.fsm`, `.gen`, `.wmod` or `.json`.";

    UnsupportedFeature, "unsupported-feature", Error,
    "Another tool's file uses something that a finite automaton cannot hold.",
    "For example, clocks, or a guard that reads the state of another automaton, change which runs exist, so\n\
     dropping them could change the verdict. Unfold them into plain automata in the tool that wrote the file.";

    DroppedData, "dropped-data", Warning,
    "Something in a model is left out on reading or writing.",
    "For example, opacity asks only which runs are possible, so probabilities are dropped on reading; and\n\
     a `.gen` file has no place for a secret. The `des` and `json` formats hold a whole automaton.";

    AssumedValue, "assumed-value", Warning,
    "Another tool's file has a slip whose meaning is plain.",
    "For example, some `.fsm` files have the digit `0` for the letter `o`, which desc reads as observable.";

    LimitExceeded, "limit-exceeded", Error,
    "The input is past one of desc's limits.",
    "The message names the limit. For example, one statement may stand for at most 1,000,000 transitions.\n\
     Split the statement, or write a large model as a system of parts, with variables for its counters.";

    TooManyDiagnostics, "too-many-diagnostics", Warning,
    "A file has more diagnostics than are shown.",
    "desc shows 200 for a file, errors before warnings. For example, a file with 250 undeclared events\n\
     shows the last 50 once the first are mended.";
}
