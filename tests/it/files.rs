//! Files as people save them.

use crate::sandbox::{OFFICE, Sandbox};

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

/// The same text, saved in each of the ways that editors and platforms have.
fn variants(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{text}");
    let texts = [
        marked.clone(),
        text.replace('\n', "\r\n"),
        text.replace('\n', "\r"),
        text.replace("    ", "\t"),
        text.replace('é', "e\u{301}"),
        text.trim_end().into(),
    ];
    let encoded = [
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        text.chars().map(|c| c as u8).collect(),
    ];
    texts.into_iter().map(String::into_bytes).chain(encoded).collect()
}

#[test]
fn every_way_to_save_a_file_reads_the_same() {
    let text = OFFICE.replace("lab", "café");
    let sandbox = Sandbox::new(&[("m.des", &text), ("ascii.des", OFFICE)]);
    for (source, ending) in
        [("m.des", "des"), ("m.des", "fsm"), ("ascii.des", "gen"), ("m.des", "wmod"), ("m.des", "json")]
    {
        let (clean, name) = (
            sandbox.run(&format!("convert {source} --to {ending}")).ok(),
            format!("SAVED.{}", ending.to_uppercase()),
        );
        let read = |bytes: &[u8]| {
            sandbox.write(&name, bytes);
            sandbox.run(&format!("convert {name} --to json")).ok()
        };
        let expected = read(clean.as_bytes());
        variants(&clean)
            .iter()
            .enumerate()
            .for_each(|(at, bytes)| assert_eq!(read(bytes), expected, "{ending}, variant {at}"));
    }
    assert_eq!(
        sandbox.pipe("check --format short -", &text.replace(' ', "\u{a0}")).stdout,
        sandbox.pipe("check --format short -", &text).stdout
    );
}

#[test]
fn fmt_keeps_the_encoding() {
    let (sandbox, tidy) = (Sandbox::new(&[]), "automaton G {\n  initial é\n}\n");
    let wanted = variants(&tidy.replace("  ", "    "));
    for (at, untidy) in variants(tidy).iter().enumerate().filter(|(at, _)| ![3, 5].contains(at)) {
        sandbox.write("m.des", untidy);
        sandbox.run("fmt m.des").ok();
        assert_eq!(sandbox.read("m.des"), wanted[at], "variant {at}");
    }
}

#[test]
fn a_binary_file_is_called_one() {
    let sandbox = Sandbox::new(&[("tct.des", "Z8^0L;1\0\0\0\u{5}\0\0\0")]);
    let run = sandbox.run("check tct.des");
    assert!(run.code == 2 && run.stdout.contains("binary") && run.stdout.contains("TCT"), "{run}");
}

#[test]
fn explaining_a_leak_obeys_the_monitor_of_the_caller() {
    let check = desc::load_str(OFFICE).unwrap().checks().nth(1).unwrap().detach();
    let monitor = desc::Monitor::default();
    let budget = desc::Budget::default().with_monitor(monitor.clone());
    let report = check.verify(desc::VerifyOptions::default(), &budget).unwrap();
    monitor.cancel();
    assert_eq!(report.leaks(), Err(desc::ModelError::Stopped(desc::Stop::Cancelled)));
    let leaks = report.with_budget(&desc::Budget::default()).leaks().unwrap();
    assert_eq!(leaks[0].observation, ["badge", "door"]);
}

#[test]
fn the_library_and_the_command_give_one_json() {
    let mut printed = Sandbox::new(&[("m.des", OFFICE)]).checks("m.des");
    let file = desc::load_str(OFFICE).unwrap();
    for (check, printed) in file.checks().zip(&mut printed) {
        let report = check.detach().verify(desc::VerifyOptions::default(), &desc::Budget::default()).unwrap();
        let given: serde_json::Value = serde_json::from_str(&report.to_json().unwrap()).unwrap();
        printed["elapsed_ms"] = given["elapsed_ms"].clone();
        assert_eq!(given, *printed);
    }
}
