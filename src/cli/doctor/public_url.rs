//! Whether the public URL leads to this installation, and over https.

use anyhow::{Context, Result};
use serde_json::Value;
use url::{Host, Url};

use super::finding::{Finding, in_time};
use crate::{
    adapters::outbound::{json_of, tls_error_in},
    config::Config,
    domain::TenantId,
    store::tenants::PLATFORM_SLUG,
};

const CHECK_THE_WAY: &str = "Check that the service is running, and that TENANTRY_PUBLIC_URL, DNS \
    and the reverse proxy lead to it from this machine.";

pub async fn check(config: &Config, platform: Option<TenantId>) -> Finding {
    let url = config.public_url();
    let answers = match in_time(ask(&url)).await {
        Ok(answers) => answers,
        Err(error) if is_wrong_scheme(&error) => {
            let advice =
                "Use https:// in TENANTRY_PUBLIC_URL if that port speaks TLS, and only then.";
            return Finding::failure(error, advice);
        }
        Err(error) if error.chain().any(|cause| tls_error_in(cause).is_some()) => {
            return Finding::failure(
                error,
                "Serve a valid certificate for this name, with its chain. For a private \
                 authority, name its file in SSL_CERT_FILE.",
            );
        }
        Err(error) => return Finding::failure(error, CHECK_THE_WAY),
    };

    if platform.is_some_and(|platform| answers.platform != platform) {
        return Finding::fault(
            format!("{url} leads to a Tenantry with another database"),
            "Correct TENANTRY_PUBLIC_URL, or give this command the service's own settings.",
        );
    }
    if answers.issuer != format!("{url}/t/{PLATFORM_SLUG}") {
        return Finding::fault(
            format!("the service at {url} puts another URL in its links and tokens"),
            "Give every node this TENANTRY_PUBLIC_URL, and restart it.",
        );
    }

    let reached = if platform.is_some() { "this installation" } else { "a Tenantry" };
    judge_scheme(&url, format!("{url} reaches {reached}"))
}

/// The answer was TLS where HTTP was expected, or the reverse.
fn is_wrong_scheme(error: &anyhow::Error) -> bool {
    let words = format!("{error:#}");
    words.contains("invalid HTTP version") || words.contains("InvalidContentType")
}

struct Answers {
    platform: TenantId,
    issuer: String,
}

async fn ask(public_url: &str) -> Result<Answers> {
    let client = reqwest::Client::builder().no_proxy().redirect(reqwest::redirect::Policy::none());
    let client = client.build()?;

    // Asked apart, because `json_of` keeps the cause of a failed connection to itself.
    let reached = client.get(format!("{public_url}/healthz")).send().await;
    let reached = reached.map_err(reqwest::Error::without_url);
    reached.with_context(|| format!("cannot reach {public_url}"))?;

    let is_not_ours = || format!("{public_url} does not answer as Tenantry does");
    let get = async |path: &str| {
        let request = client.get(format!("{public_url}/t/{PLATFORM_SLUG}/{path}"));
        json_of::<Value>(request).await.with_context(is_not_ours)
    };
    let tenant = get("api/v1/auth/tenant").await?;
    let discovery = get(".well-known/openid-configuration").await?;

    let platform = tenant["data"]["id"].as_str().and_then(|id| id.parse().ok());
    Ok(Answers {
        platform: platform.with_context(is_not_ours)?,
        issuer: discovery["issuer"].as_str().with_context(is_not_ours)?.to_owned(),
    })
}

fn judge_scheme(url: &str, found: String) -> Finding {
    const ADVICE: &str = "Serve it over TLS, and set TENANTRY_PUBLIC_URL to the https URL.";
    if url.starts_with("https://") {
        Finding::ok(found)
    } else if is_loopback(url) {
        Finding::warning(format!("{found}, but without https and from this machine only"), ADVICE)
    } else {
        Finding::fault(format!("{found}, but passwords travel there in the clear"), ADVICE)
    }
}

fn is_loopback(url: &str) -> bool {
    match Url::parse(url).ok().as_ref().and_then(Url::host) {
        Some(Host::Domain(name)) => name == "localhost",
        Some(Host::Ipv4(address)) => address.is_loopback(),
        Some(Host::Ipv6(address)) => address.is_loopback(),
        None => false,
    }
}

#[cfg(test)]
mod tests {
    use super::{super::finding::Verdict, *};

    #[test]
    fn plain_http_is_a_fault_except_on_loopback() {
        let verdict = |url| judge_scheme(url, String::new()).verdict;

        assert!(verdict("https://id.example.com") == Verdict::Ok);
        assert!(verdict("http://localhost:8080") == Verdict::Warning);
        assert!(verdict("http://id.example.com") == Verdict::Fault);
    }
}
