//! Reads files that people write by hand, or by redirecting a command's output.

use std::path::Path;

use anyhow::{Context, Result, anyhow};
use encoding_rs::Encoding;

/// UTF-8, or what a byte-order mark says: Windows PowerShell redirects into UTF-16.
pub fn read_text(path: &Path) -> Result<String> {
    let read = std::fs::read(path).map_err(Into::into).and_then(decode);
    read.with_context(|| format!("cannot read {}", path.display()))
}

fn decode(bytes: Vec<u8>) -> Result<String> {
    if let Some((encoding, mark_length)) = Encoding::for_bom(&bytes) {
        let body = &bytes[mark_length..];
        let text = encoding.decode_without_bom_handling_and_without_replacement(body);
        let text = text.with_context(|| format!("it is not valid {}", encoding.name()))?;
        return Ok(text.into());
    }

    String::from_utf8(bytes).map_err(|error| {
        let valid = &error.as_bytes()[..error.utf8_error().valid_up_to()];
        let line = valid.split(|&byte| byte == b'\n').count();
        anyhow!("line {line} is not UTF-8; save the file as UTF-8")
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_byte_order_mark_is_followed_and_another_encoding_is_refused_by_its_line() {
        let utf16 = "\u{feff}name = 'Zoë'".encode_utf16().flat_map(u16::to_le_bytes).collect();
        assert_eq!(decode(utf16).unwrap(), "name = 'Zoë'");
        let refusal = decode(b"[tenant]\nname = 'Zo\xeb'".into()).unwrap_err();
        assert_eq!(refusal.to_string(), "line 2 is not UTF-8; save the file as UTF-8");
    }
}
