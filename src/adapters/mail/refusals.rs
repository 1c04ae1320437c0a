//! Tells a bounce from a refusal that the operator can mend.
//!
//! The step of the dialogue is not enough. Postfix reports a bad sender or a missing login only
//! when it hears the recipient, and Exchange Online only after the whole message.

/// Replies about the dialogue itself or about logging in (RFC 5321 and 4954).
const OPERATORS_CODES: [u16; 8] = [500, 502, 503, 504, 530, 534, 535, 538];
/// Enhanced codes (RFC 3463) that can only be about the recipient.
const RECIPIENTS_STATUSES: [&str; 7] =
    ["5.1.1", "5.1.2", "5.1.3", "5.1.6", "5.1.10", "5.2.1", "5.2.2"];
/// A bad sender, the sending account's quota, and failed logins.
const OPERATORS_STATUSES: [&str; 6] = ["5.1.7", "5.1.8", "5.4.5", "5.7.8", "5.7.57", "5.7.60"];
const OPERATORS_WORDS: [&str; 10] = [
    "sender",
    "sendasdenied",
    "from address",
    "not verified",
    "relay",
    "authenticat",
    "helo",
    "ehlo",
    "client host",
    "sending quota",
];

/// Whether a reply to the recipient or the message means that trying again is no use.
pub fn is_bounce(code: u16, text: &str) -> bool {
    if code < 500 || OPERATORS_CODES.contains(&code) {
        return false;
    }

    let status = text.split_whitespace().next().unwrap_or_default();
    if RECIPIENTS_STATUSES.contains(&status) {
        return true;
    }

    // An address, like that of a Mrs Helou, must not count as one of the words.
    let words: Vec<&str> = text.split_whitespace().filter(|word| !word.contains('@')).collect();
    let words = words.join(" ").to_lowercase();
    let is_operators = OPERATORS_STATUSES.contains(&status)
        || OPERATORS_WORDS.iter().any(|word| words.contains(word));
    !is_operators
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lasting_refusal_of_the_recipient_or_message_is_a_bounce() {
        let replies = [
            (550, "No such user"),
            (550, "<helou@relay.example> is unknown"),
            (550, "5.1.1 <a@example.com>: User unknown in relay recipient table"),
            (552, "5.2.2 Mailbox full"),
            (554, "5.7.1 Message rejected as spam"),
        ];
        for (code, text) in replies {
            assert!(is_bounce(code, text), "{text}");
        }
    }

    #[test]
    fn what_passes_or_the_operator_can_mend_is_none() {
        let replies = [
            (450, "4.2.0 Greylisted"),
            (530, "5.7.0 Must issue a STARTTLS command first"),
            (554, "5.7.1 <a@example.com>: Relay access denied"),
            (553, "5.7.1 <erp@example.com>: Sender address rejected: not owned by user"),
            (554, "5.2.252 SendAsDenied; erp@example.com not allowed to send as a@example.com"),
            (550, "5.4.5 Daily limit exceeded"),
        ];
        for (code, text) in replies {
            assert!(!is_bounce(code, text), "{text}");
        }
    }
}
