//! From the bytes of an input stream to characters.
//!
//! A stream comes in parts of any size, so nothing is decided for good from the first but what a byte-order mark says.

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE};

use super::Encoding;
use crate::support::text::MixedDecoder;

const MARKS: [&[u8]; 3] = [b"\xef\xbb\xbf", b"\xff\xfe", b"\xfe\xff"];

pub enum Decoder {
    /// The bytes so far, which may yet become a byte-order mark.
    Start(Vec<u8>),
    Known(encoding_rs::Decoder),
    Mixed(MixedDecoder),
}

impl Default for Decoder {
    fn default() -> Self {
        Self::Start(Vec::new())
    }
}

impl Decoder {
    /// Adds the characters of the next part to `text`. An empty part ends the input, and another may then begin.
    pub fn decode(&mut self, encoding: Encoding, part: &[u8], text: &mut String) {
        let known = match encoding {
            Encoding::Octet => return text.extend(part.iter().map(|&byte| char::from(byte))),
            Encoding::Text => None,
            Encoding::Utf8 => Some(UTF_8),
            Encoding::Utf16Le => Some(UTF_16LE),
            Encoding::Utf16Be => Some(UTF_16BE),
        };
        self.add(known, part, part.is_empty(), text);
        if part.is_empty() {
            *self = Self::default();
        }
    }

    fn add(&mut self, known: Option<&'static encoding_rs::Encoding>, part: &[u8], is_last: bool, text: &mut String) {
        match self {
            Self::Start(held) => {
                held.extend_from_slice(part);
                if !is_last && MARKS.iter().any(|mark| mark.len() > held.len() && mark.starts_with(held)) {
                    return;
                }
                let bytes = std::mem::take(held);
                let (marked, length) = encoding_rs::Encoding::for_bom(&bytes).unzip();
                // An editor that adds the mark of UTF-8 may have left stray bytes behind it.
                *self = match marked.filter(|&marked| marked != UTF_8 || known.is_some()).or(known) {
                    Some(encoding) => Self::Known(encoding.new_decoder_without_bom_handling()),
                    None => Self::Mixed(MixedDecoder::default()),
                };
                self.add(known, &bytes[length.unwrap_or(0)..], is_last, text);
            }
            Self::Known(decoder) => {
                text.reserve(decoder.max_utf8_buffer_length(part.len()).unwrap_or(0));
                // With that much room it takes the whole part.
                let _ = decoder.decode_to_string(part, text, is_last);
            }
            Self::Mixed(decoder) => decoder.decode(part, is_last, text),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_text_does_not_depend_on_where_the_parts_end() {
        let wide: Vec<u8> = "\u{feff}aé𝄞".encode_utf16().flat_map(u16::to_le_bytes).collect();
        for (bytes, expected) in [
            ("aé€𝄞".as_bytes(), "aé€𝄞"),
            ("\u{feff}aé".as_bytes(), "aé"),
            (&wide, "aé𝄞"),
            (b"plain caf\xe9", "plain café"),
            (b"\xef", "ï"),
            (b"\xc3\xa9 \xe9 \xc3\xa9", "é é é"),
            (b"\xe9 \xc3\xa9", "é é"),
            (b"\xfc \x84Spa\xdf\x93", "ü „Spaß“"),
        ] {
            for size in 1..=bytes.len() {
                let (mut decoder, mut text) = (Decoder::default(), String::new());
                bytes.chunks(size).chain([&[][..]]).for_each(|part| decoder.decode(Encoding::Text, part, &mut text));
                assert_eq!(text, expected, "in parts of {size}");
            }
        }
    }
}
