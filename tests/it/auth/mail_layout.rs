//! What a person sees in the HTML part of a mail.

use crate::harness::*;

/// The least contrast that WCAG accepts for text.
const READABLE: f64 = 4.5;

/// An invitation, a reset and a verification, sent under this branding.
async fn mails_with_a_link(branding: Value) -> Vec<Mail> {
    let acme = acme().await;
    acme.set(json!({"registration": "open", "branding": branding})).await;
    let invited = acme.add_user("ann", json!({"password": null})).await;
    let registered = acme.registered_user("bob").await;
    registered.forget_password().await;

    let mut mails = invited.inbox().await;
    mails.extend(registered.inbox().await);
    assert_eq!(mails.len(), 3);
    mails
}

/// The opening tag of the first element of this name.
fn tag<'h>(html: &'h str, name: &str) -> Option<&'h str> {
    let start = html.find(&format!("<{name} "))?;
    html[start..].split('>').next()
}

fn attribute(tag: &str, name: &str) -> Option<String> {
    let (_, rest) = tag.split_once(&format!("{name}=\""))?;
    rest.split('"').next().map(unescaped)
}

/// The colour that the button's style gives one of these properties.
fn button_colour(mail: &Mail, properties: &[&str]) -> String {
    let button = tag(&mail.html, "a").expect("a button");
    let style = attribute(button, "style").expect("a style");
    let mut declarations = style.split(';').filter_map(|declaration| declaration.split_once(':'));
    let found = declarations.find(|(property, _)| properties.contains(&property.trim()));

    let colour = found.map_or("", |(_, value)| value.trim());
    assert!(colour.starts_with('#'), "no colour for {properties:?} in {style}");
    colour.to_lowercase()
}

fn button_background(mail: &Mail) -> String {
    button_colour(mail, &["background", "background-color"])
}

/// Between the button's text and its background, by the formula of WCAG 2.
fn button_contrast(mail: &Mail) -> f64 {
    let background = luminance(&button_background(mail)) + 0.05;
    let text = luminance(&button_colour(mail, &["color"])) + 0.05;
    background.max(text) / background.min(text)
}

/// Of a colour like `#1f6feb` or `#fff`.
fn luminance(colour: &str) -> f64 {
    let mut digits = colour.trim_start_matches('#').to_owned();
    if digits.len() == 3 {
        digits = digits.chars().flat_map(|digit| [digit, digit]).collect();
    }

    let channels = hex::decode(digits).unwrap();
    let weights = [0.2126, 0.7152, 0.0722];
    channels.into_iter().zip(weights).map(|(channel, weight)| linear(channel) * weight).sum()
}

fn linear(channel: u8) -> f64 {
    let share = f64::from(channel) / 255.0;
    if share <= 0.04045 { share / 12.92 } else { ((share + 0.055) / 1.055).powf(2.4) }
}

fn visible_text(html: &str) -> String {
    let between_tags =
        html.split('<').map(|part| part.split_once('>').map_or(part, |(_, text)| text));
    unescaped(&between_tags.collect::<String>())
}

fn unescaped(html: &str) -> String {
    html.replace("&#x2f;", "/").replace("&lt;", "<").replace("&gt;", ">").replace("&amp;", "&")
}

async fn admin_named(name: &str) -> User {
    let admin = acme().await.admin().await;
    admin.patch("auth/me", json!({"name": name})).await.ok();
    admin
}

async fn invitation_by(inviter: &Client) -> Mail {
    inviter.post("admin/users", json!({"name": "Ann", "email": "ann@example.com"})).await.created();
    inviter.app.last_mail_to("ann@example.com").await
}

#[track_caller]
fn assert_both_parts_say(mail: &Mail, words: &str) {
    assert!(mail.text.contains(words), "{}", mail.text);
    assert!(visible_text(&mail.html).contains(words), "{}", mail.html);
}

#[tokio::test]
async fn the_button_is_readable_in_a_tenant_without_a_brand_colour() {
    for mail in mails_with_a_link(json!({})).await {
        assert!(button_contrast(&mail) >= READABLE, "{}", mail.html);
    }
}

#[tokio::test]
async fn the_button_is_readable_in_a_light_brand_colour() {
    for colour in ["#ffeb3b", "#FFFFFF", "#00ff00", "#777777"] {
        for mail in mails_with_a_link(json!({"color": colour})).await {
            assert!(button_contrast(&mail) >= READABLE, "{colour}: {}", mail.html);
        }
    }
}

#[tokio::test]
async fn the_button_has_a_dark_brand_colour_and_leads_to_the_link() {
    for mail in mails_with_a_link(json!({"color": "#7a1f3d"})).await {
        assert_eq!(button_background(&mail), "#7a1f3d");
        assert!(button_contrast(&mail) >= READABLE, "{}", mail.html);

        let target = attribute(tag(&mail.html, "a").unwrap(), "href");
        assert_eq!(target, Some(mail.link().into()));
    }
}

#[tokio::test]
async fn the_link_stands_as_text_below_the_button() {
    for mail in mails_with_a_link(json!({})).await {
        let (_, below) = mail.html.split_once("</a>").unwrap();

        assert!(visible_text(below).contains(mail.link().as_str()), "{}", mail.html);
    }
}

#[tokio::test]
async fn a_mail_shows_the_tenants_logo_and_name() {
    let logo = "https://erp.example.com/logo.png?size=2&theme=light";

    for mail in mails_with_a_link(json!({"logo_url": logo})).await {
        let source = tag(&mail.html, "img").and_then(|image| attribute(image, "src"));

        assert_eq!(source.as_deref(), Some(logo));
        assert_both_parts_say(&mail, "ACME");
    }
}

#[tokio::test]
async fn a_mail_of_a_tenant_without_a_logo_shows_its_name_and_no_image() {
    for mail in mails_with_a_link(json!({})).await {
        assert_eq!(tag(&mail.html, "img"), None);
        assert_both_parts_say(&mail, "ACME");
    }
}

#[tokio::test]
async fn an_invitation_names_who_invited() {
    let dana = admin_named("Dana Weber").await;

    let mail = invitation_by(&dana).await;

    assert_both_parts_say(&mail, "Dana Weber");
}

#[tokio::test]
async fn a_repeated_or_imported_invitation_names_who_sent_it() {
    let dana = admin_named("Dana Weber").await;
    let ann = dana.tenant.add_user("ann", json!({"password": null})).await;
    let file = "email,name\nbob@example.com,Bob";

    dana.call(&ann.path("/invite")).await.ok();
    dana.send_bytes("POST", "admin/users/import?invite=true", file).await.ok();

    for address in ["ann@example.com", "bob@example.com"] {
        assert_both_parts_say(&dana.app.last_mail_to(address).await, "Dana Weber");
    }
}

#[tokio::test]
async fn markup_in_the_name_of_who_invited_is_shown_as_text() {
    let dana = admin_named("<marquee>Dana").await;

    let mail = invitation_by(&dana).await;

    assert_both_parts_say(&mail, "<marquee>Dana");
    assert!(!mail.html.contains("<marquee"), "{}", mail.html);
}

#[tokio::test]
async fn an_invitation_by_the_admin_token_names_no_inviter() {
    let mail = invitation_by(&acme().await.root).await;

    assert!(!mail.text.contains("Admin token"), "{}", mail.text);
    assert!(!mail.html.contains("Admin token"), "{}", mail.html);
}
