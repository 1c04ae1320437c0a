//! From bytes to text. Where two readings are likely, the user must choose.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{
    BIG5, EUC_JP, EUC_KR, Encoding, GBK, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252,
};

use super::bad_file;
use crate::domain::{Error, Result, text};

const ADVICE: &str = "Save the file as CSV UTF-8, or name its encoding";
/// Enough lines with accents to tell the encoding by.
const SAMPLE_BYTES: usize = 200_000;
/// Fewer bytes of names than this do not tell the East Asian encodings apart.
const TELLING_BYTES: usize = 60;

pub fn decode<'f>(file: &'f [u8], named: Option<&str>) -> Result<Cow<'f, str>> {
    let unknown = || Error::invalid("encoding", "Must be an encoding's name, like windows-1250");
    let named = named.map(|name| Encoding::for_label(name.as_bytes()).ok_or_else(unknown));
    let (encoding, skip) = match (Encoding::for_bom(file), named.transpose()?) {
        (Some(marked), _) => marked,
        (None, Some(named)) => (named, 0),
        (None, None) => (detect(file)?, 0),
    };

    let text = encoding.decode_without_bom_handling_and_without_replacement(&file[skip..]);
    let text = text
        .ok_or_else(|| bad_file(format!("The file is not valid {}. {ADVICE}", encoding.name())))?;
    if text.contains('\0') {
        return Err(bad_file("This is neither a CSV nor an xlsx file: it holds NUL characters"));
    }
    Ok(text)
}

fn detect(file: &[u8]) -> Result<&'static Encoding> {
    // In UTF-16, every other byte of Latin text is zero.
    let start = &file[..file.len().min(1000)];
    let zeros_from = |first| start.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    match (zeros_from(0), zeros_from(1)) {
        (even, odd) if odd > start.len() / 4 && even < odd / 4 => Ok(UTF_16LE),
        (even, odd) if even > start.len() / 4 && odd < even / 4 => Ok(UTF_16BE),
        (0, 0) if str::from_utf8(file).is_err() => detect_legacy(file),
        _ => Ok(UTF_8),
    }
}

fn detect_legacy(file: &[u8]) -> Result<&'static Encoding> {
    let accented =
        || file.split(|&byte| byte == b'\n' || byte == b'\r').filter(|line| !line.is_ascii());
    let mut sample = Vec::new();
    for line in accented() {
        if sample.len() >= SAMPLE_BYTES {
            break;
        }
        sample.extend(line.iter().take(SAMPLE_BYTES).chain(b"\n"));
    }

    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, true);
    let guess = detector.guess(None, Utf8Detection::Deny);
    // In a single-byte encoding, accents hardly ever line up as valid UTF-8.
    if guess.is_single_byte() && accented().any(|line| str::from_utf8(line).is_ok()) {
        return Err(bad_file(format!("The file mixes UTF-8 with another encoding. {ADVICE}")));
    }

    let (western, _) = WINDOWS_1252.decode_without_bom_handling(&sample);
    let (guessed, _) = guess.decode_without_bom_handling(&sample);
    let odd_word = words(&western).find(|word| !is_plausible(word));
    let difference = words(&western).zip(words(&guessed)).find(|(one, other)| one != other);
    match (odd_word, difference) {
        (None, None) => Ok(WINDOWS_1252),
        (Some(_), Some(_)) => match rival_of(guess, &sample) {
            None => Ok(guess),
            Some(rival) => Err(unclear(format!("it may be {} or {}", guess.name(), rival.name()))),
        },
        (Some(word), None) => {
            Err(unclear(format!("a word would read \"{}\"", text::clip(word, 40))))
        }
        (None, Some((one, other))) => Err(unclear(format!(
            "a word reads \"{}\" in windows-1252, or \"{}\" in {}",
            text::clip(one, 40),
            text::clip(other, 40),
            guess.name()
        ))),
    }
}

fn unclear(cause: String) -> Error {
    bad_file(format!("The encoding is unclear: {cause}. {ADVICE}"))
}

/// Another double-byte encoding in which a short sample reads just as well.
fn rival_of(guess: &'static Encoding, sample: &[u8]) -> Option<&'static Encoding> {
    let is_short = sample.iter().filter(|byte| !byte.is_ascii()).count() < TELLING_BYTES;
    if !is_short || guess.is_single_byte() {
        return None;
    }

    [EUC_KR, GBK, BIG5, EUC_JP, SHIFT_JIS]
        .into_iter()
        .filter(|&other| other != guess)
        .find(|other| other.decode_without_bom_handling_and_without_replacement(sample).is_some())
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|letter: char| letter.is_ascii() && !letter.is_ascii_alphabetic())
}

/// Whether a Western European could have typed this.
fn is_plausible(word: &str) -> bool {
    let letters: Vec<char> = word.chars().collect();
    let is_stray =
        |letter: char| !letter.is_alphabetic() && !"\u{a0}\u{ad}’´“”„«»–—…°·€®™©".contains(letter);
    let is_odd_pair = |pair: &[char]| {
        let capital_inside =
            pair[0].is_lowercase() && pair[1].is_uppercase() && !pair[1].is_ascii();
        let sign_beside_letter = pair.iter().any(|&letter| is_stray(letter))
            && pair.iter().any(char::is_ascii_lowercase);
        capital_inside || (sign_beside_letter && pair[0] != '‘')
    };
    let is_all_accents =
        |run: &[char]| run.iter().all(|letter| !letter.is_ascii() && *letter != '\u{a0}');
    !letters.windows(2).any(is_odd_pair) && !letters.windows(4).any(is_all_accents)
}
