//! A file that is attached to a webhook's body.

use std::io::{Cursor, Read};

use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use base64::read::DecoderReader;

use super::decode::{BYTE_ORDER_MARK, Bytes};
use super::input::{Content, Input, Origin};
use super::shared::MemoryMeter;

static BASE64: GeneralPurpose = GeneralPurpose::new(
    &base64::alphabet::STANDARD,
    GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent),
);

pub struct Attachment {
    pub text: String,
    pub is_base64: bool,
}

impl Attachment {
    /// `position` is the index of this attachment within the document at `origin`.
    pub fn into_input(
        self,
        position: usize,
        origin: &Origin,
        meter: &MemoryMeter,
    ) -> Input<'static> {
        let (mut bytes, is_base64) = (self.text.into_bytes(), self.is_base64);
        if is_base64 {
            // Ruby wraps base64 into lines.
            bytes.retain(|byte| !byte.is_ascii_whitespace());
        }
        let bytes = Cursor::new(meter.hold(bytes));
        let unpack = move || -> Bytes<'static> {
            if is_base64 {
                Box::new(DecoderReader::new(bytes, &BASE64))
            } else {
                Box::new(BYTE_ORDER_MARK.as_bytes().chain(bytes))
            }
        };
        let label = if position == 0 {
            "attachment".to_owned()
        } else {
            format!("attachment {}", position + 1)
        };
        let origin =
            origin.member(position, &format!("{} ({label})", origin.name), format!("the {label}"));
        Input { origin, content: Content::Part(Box::new(unpack)) }
    }
}
