//! Bytes to text and back, for files as people save them.

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    Utf8 { mark: bool },
    Utf16 { mark: bool, big_endian: bool },
    Windows1252,
}

/// The text without its byte-order mark; or why it is no text, as the end of a sentence.
pub(crate) fn decode(mut bytes: Vec<u8>) -> Result<(String, Encoding), String> {
    let utf16 = |mark, big_endian| Some(Encoding::Utf16 { mark, big_endian });
    // With no mark, UTF-16 shows by the zero half of each ASCII character.
    let zeros = |half: usize| bytes.iter().take(256).skip(half).step_by(2).filter(|&&byte| byte == 0).count();
    let is_wide = |half: usize| 4 * zeros(half) > bytes.len().min(256) && 4 * zeros(1 - half) < zeros(half);
    let wide = match bytes[..] {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            return Err("it is UTF-32; save it as UTF-8".into());
        }
        [0xff, 0xfe, ..] => utf16(true, false),
        [0xfe, 0xff, ..] => utf16(true, true),
        _ if is_wide(1) => utf16(false, false),
        _ if is_wide(0) => utf16(false, true),
        _ => None,
    };
    let (text, encoding) = if let Some(encoding @ Encoding::Utf16 { mark, big_endian }) = wide {
        let body = &bytes[if mark { 2 } else { 0 }..];
        let text = if big_endian { UTF_16BE } else { UTF_16LE }
            .decode_without_bom_handling_and_without_replacement(body);
        (
            text.ok_or(if mark { "it starts as UTF-16, but is damaged or cut short" } else { BINARY })?
                .into_owned(),
            encoding,
        )
    } else {
        let mark = bytes.starts_with("\u{feff}".as_bytes());
        bytes.drain(..if mark { 3 } else { 0 });
        match String::from_utf8(bytes) {
            Ok(text) => (text, Encoding::Utf8 { mark }),
            Err(error) if mark || is_mostly_utf8(error.as_bytes()) => {
                return Err(format!(
                    "it is UTF-8 but for some bytes, the first at offset {}",
                    error.utf8_error().valid_up_to() + 3 * usize::from(mark)
                ));
            }
            Err(error) => (
                WINDOWS_1252.decode_without_bom_handling(error.as_bytes()).0.into_owned(),
                Encoding::Windows1252,
            ),
        }
    };
    let controls = text.bytes().take(4096).filter(|byte| matches!(byte, 1..=8 | 14..=31)).count();
    if text.contains('\0') || (controls > 2 && 20 * controls > text.len().min(4096)) {
        return Err(BINARY.into());
    }
    Ok((text, encoding))
}

/// Read as Windows-1252, such a file would have all its accented names garbled.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let each = bytes
        .utf8_chunks()
        .map(|chunk| (chunk.valid().chars().filter(|c| !c.is_ascii()).count(), chunk.invalid().len()));
    let (sound, stray) = each.fold((0, 0), |sums, (sound, stray)| (sums.0 + sound, sums.1 + stray));
    sound >= stray
}

const BINARY: &str =
    "it is a binary file, not text; it may be from Wonham's TCT, whose binary files also end in .des";

impl Encoding {
    /// `text` may only hold characters that this encoding has, as a reformatted file does.
    pub(crate) fn encode(self, text: &str) -> Vec<u8> {
        let marked = |mark| if mark { format!("\u{feff}{text}") } else { text.to_owned() };
        match self {
            Encoding::Utf8 { mark } => marked(mark).into_bytes(),
            Encoding::Utf16 { mark, big_endian } => marked(mark)
                .encode_utf16()
                .flat_map(if big_endian { u16::to_be_bytes } else { u16::to_le_bytes })
                .collect(),
            Encoding::Windows1252 => WINDOWS_1252.encode(text).0.into_owned(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_is_recognised_and_written_back() {
        let text = "automaton Tür { initial é }\r\n";
        let mut encodings = vec![Encoding::Windows1252];
        for mark in [false, true] {
            encodings.push(Encoding::Utf8 { mark });
            encodings.extend([false, true].map(|big_endian| Encoding::Utf16 { mark, big_endian }));
        }
        for encoding in encodings {
            assert_eq!(decode(encoding.encode(text)), Ok((text.to_owned(), encoding)));
        }
    }

    #[test]
    fn one_stray_byte_does_not_garble_a_utf8_file() {
        assert_eq!(
            decode(["Démü ".as_bytes(), b"\xe9"].concat()),
            Err("it is UTF-8 but for some bytes, the first at offset 7".into())
        );
    }

    #[test]
    fn binary_files_are_called_so() {
        for bytes in [&b"Z8^0L;1\0\0\0\x05\0\0\0"[..], b"\x01\x00\x02\x00\x03\x00\x04\x00", &[0; 64]] {
            assert_eq!(decode(bytes.to_vec()), Err(BINARY.to_owned()));
        }
    }
}
