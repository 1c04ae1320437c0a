//! Which redirect URIs a client may register, and when one in a request matches.

use url::Url;

use crate::domain::text;

const LOOPBACK: [&str; 3] = ["http://127.0.0.1", "http://[::1]", "http://localhost"];

/// https, http on loopback, or an app's own scheme, which is a reversed domain (RFC 8252).
pub fn acceptable(uris: &[String]) -> text::Checked {
    text::ensure(uris.len() <= 100, "Must have at most 100 entries")?;

    let wanted = "an https URL, an http URL on loopback, or like com.example.app:/done";
    for uri in uris {
        let message = format!("{} must be {wanted}, without # or *", text::clip(uri, 100));
        text::ensure(is_safe(uri), message)?;
    }
    Ok(())
}

fn is_safe(uri: &str) -> bool {
    let is_plain = uri.len() <= 2000 && uri.bytes().all(|byte| byte.is_ascii_graphic());
    let Ok(url) = Url::parse(uri) else { return false };
    if !is_plain || url.fragment().is_some() {
        return false;
    }

    match url.scheme() {
        "http" => without_port(uri).is_some(),
        scheme => (scheme == "https" || scheme.contains('.')) && !uri.contains('*'),
    }
}

/// The URIs must be equal, except for the port on loopback: a native app learns that only when it
/// runs.
pub fn matches(registered: &str, given: &str) -> bool {
    registered == given
        || without_port(registered).is_some_and(|own| without_port(given) == Some(own))
}

/// What comes before and after the port, of a URI on loopback.
fn without_port(uri: &str) -> Option<(&str, &str)> {
    let (host, rest) = LOOPBACK.iter().find_map(|host| Some((*host, uri.strip_prefix(host)?)))?;
    let (port, rest) = rest.split_at(rest.find(['/', '?']).unwrap_or(rest.len()));
    let is_port = |digits: &str| !digits.starts_with('+') && digits.parse::<u16>().is_ok();
    (port.is_empty() || port.strip_prefix(':').is_some_and(is_port)).then_some((host, rest))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_port_on_loopback_may_differ() {
        assert!(matches("http://127.0.0.1/done", "http://127.0.0.1:49152/done"));
        assert!(matches("http://[::1]:80/done?a=1", "http://[::1]:81/done?a=1"));
        for given in [
            "http://127.0.0.1:80@evil.example/done",
            "http://127.0.0.1.evil.example/done",
            "http://localhost:80/done",
            "http://127.0.0.1:80/done/",
            "http://127.0.0.1:80/done?a",
            "http://127.0.0.1:99999/done",
        ] {
            assert!(!matches("http://127.0.0.1/done", given), "{given}");
        }
        assert!(!matches("https://erp.example/done", "https://erp.example:444/done"));
    }

    #[test]
    fn a_uri_that_could_leak_a_code_is_not_registered() {
        let is_acceptable = |uri: &str| acceptable(&[uri.into()]).is_ok();
        for uri in
            ["https://erp.example/done?a=1", "http://localhost:3000", "com.example.app:/done"]
        {
            assert!(is_acceptable(uri), "{uri}");
        }
        for uri in [
            "http://erp.example/done",
            "http://localhost.evil.example/",
            "https://*.example/done",
            "https://erp.example/#done",
            "https://erp.example/a b",
            "javascript:alert(1)",
            "/done",
        ] {
            assert!(!is_acceptable(uri), "{uri}");
        }
    }
}
