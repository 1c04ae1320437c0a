//! Ottilie goes through every feature that learns something about a person. All that she gives it
//! is marked. A feature that stores something new about people belongs in `Story::live`.

use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD};
use sha2::{Digest, Sha256};

use super::{SHARED_ID, governance::Office, import_user};
use crate::harness::*;

const OLD_ADDRESS: &str = "ottilie.old@example.com";
const ADDRESS: &str = "Ottilie.New@example.com";
const PENDING_ADDRESS: &str = "ottilie.pending@example.com";
const OUTSIDE_ADDRESS: &str = "ottilie@outside.example";
const USERNAME: &str = "ottilie-q";
const IP_ADDRESS: &str = "192.0.2.77";
const BROWSER: &str = "OttilieBrowser/7.7";

pub const MAILBOXES: [&str; 3] = [OLD_ADDRESS, ADDRESS, PENDING_ADDRESS];
/// She tried to sign in under these before they were hers.
pub const EARLY_NAMES: [&str; 3] = [OLD_ADDRESS, ADDRESS, USERNAME];

pub struct Story {
    tenant: Tenant,
    pub user: User,
    /// Every value that must be gone once she is erased.
    pub marks: Vec<String>,
}

impl Story {
    /// She tries to sign in too early, and is then imported.
    pub async fn begin(tenant: &Tenant) -> Self {
        for name in EARLY_NAMES {
            let field = if name.contains('@') { "email" } else { "username" };
            let attempt = json!({field: name, "password": PASSWORD});
            from_her_laptop(&tenant.guest).post("auth/login", attempt).await.expect(401);
        }
        import_user(tenant, "Ottilie Quillfeather", OLD_ADDRESS).await;

        let view = tenant.root.get(&format!("admin/users/{SHARED_ID}")).await.ok();
        let mut user = User::new(tenant, &view);
        user.guest = from_her_laptop(&tenant.guest);
        // Her first name and her surname find whatever is cut short or put together from them.
        let marks = ["Ottilie", "Quillfeather", "Ottilie Quillfeather", IP_ADDRESS, BROWSER];
        let marks = marks.into_iter().chain(EARLY_NAMES).map(String::from).collect();
        Self { tenant: tenant.clone(), user, marks }
    }

    pub async fn live(&mut self) {
        self.be_described().await;
        self.be_granted_access().await;
        self.be_locked_out_and_suspended().await;
        self.reset_her_password().await;
        self.sign_in().await;
        self.move_to_a_new_address().await;
        self.link_an_outside_account().await;
        self.use_a_browser_app().await;
        self.act_as_an_admin().await;
        self.marks.extend(Office::work(&self.user).await);
        self.use_a_second_factor().await;
    }

    /// Leaves mail in the queue, and refusals whose count is not logged yet. No job may run
    /// between this and the erasure.
    pub async fn leave_things_pending(&mut self) {
        let change = json!({"email": self.mark(PENDING_ADDRESS)});
        self.user.patch("auth/me", change).await.ok();
        self.user.guest.post("auth/password/forgot", json!({"email": ADDRESS})).await.ok();
        let colleague = json!({"name": "Later", "email": "later@example.com"});
        self.user.post("admin/users", colleague).await.created();

        let new = json!({"name": self.mark("Ottilie's script"), "abilities": ["orders.create"]});
        let script = self.user.holding(&self.user.post("auth/tokens", new).await.token());
        for _ in 0..3 {
            script.get("admin/users").await.expect(403);
        }
        // Past some number of different requests, the rest are counted together.
        for number in 0..25 {
            script.get(&format!("admin/roles/role-{number}")).await.expect(403);
        }
        self.user.guest.login(ADDRESS, "a wrong guess").await.expect(401);
    }

    fn mark(&mut self, value: &str) -> String {
        self.marks.push(value.to_owned());
        value.to_owned()
    }

    async fn be_described(&mut self) {
        let details = json!({
            "username": USERNAME,
            "first_name": "Ottilie",
            "last_name": self.mark("Marchbanks"),
            "phone": self.mark("+49 40 5550177"),
            "external_id": self.mark("payroll-7731"),
        });
        self.tenant.root.patch(&self.user.path(""), details).await.ok();

        let phone = self.mark("+49 89 5550178");
        let external_id = self.mark("payroll-7732");
        let list = format!("email,phone,external id\n{OLD_ADDRESS},{phone},{external_id}\n");
        self.tenant.root.send_bytes("POST", "admin/users/import", list).await.ok();
    }

    async fn be_granted_access(&mut self) {
        let tenant = self.tenant.clone();
        tenant.permissions(&["orders.create", "receipts.post"]).await;
        let rule = json!({"name": "Apart", "left": ["orders.create"], "right": ["receipts.post"]});
        tenant.add("duty-rules", rule).await;
        tenant.grant(&self.user, json!({"role": "tenant-admin"})).await;

        let ended = json!({"role": "manager", "reason": self.mark("Back from parental leave")});
        let id = tenant.grant(&self.user, ended).await["id"].text();
        tenant.root.delete(&format!("admin/grants/{id}")).await.ok();

        let live = json!({"permission": "orders.create", "reason": self.mark("Passed probation")});
        tenant.grant(&self.user, live).await;
        let excepted = json!({
            "permission": "receipts.post",
            "expires_at": tenant.app.after(30 * DAY),
            "exception": {"rule": "Apart", "reason": self.mark("Covers for her sick brother")},
        });
        tenant.grant(&self.user, excepted).await;
    }

    async fn be_locked_out_and_suspended(&mut self) {
        for _ in 0..5 {
            self.user.guest.login(OLD_ADDRESS, "a wrong guess").await.expect(401);
        }
        assert_eq!(self.user.sign_in().await.body["error"], "AccountLocked");
        self.tenant.root.call(&self.user.path("/unlock")).await.ok();

        let suspension = json!({"reason": self.mark("In hospital until May")});
        self.tenant.root.post(&self.user.path("/suspend"), suspension).await.ok();
        assert_ne!(self.user.sign_in().await.status, 200);
        self.tenant.root.call(&self.user.path("/resume")).await.ok();
    }

    async fn reset_her_password(&self) {
        self.user.guest.post("auth/password/forgot", json!({"email": OLD_ADDRESS})).await.ok();
        let link = self.user.last_mail().await.token();
        self.user.reset_password(&link, NEW_PASSWORD).await.ok();
    }

    async fn sign_in(&mut self) {
        let device = json!({"password": NEW_PASSWORD, "device_name": self.mark("Red ThinkPad")});
        self.user = self.user.holding(&self.user.sign_in_with(device).await.token());
        self.user.change_password(NEW_PASSWORD, PASSWORD).await.ok();
        self.user.browser().await.call("auth/logout").await.ok();

        let second_device = self.user.holding(&self.user.sign_in().await.token());
        second_device.call("auth/refresh").await.ok();
    }

    async fn move_to_a_new_address(&mut self) {
        self.user.patch("auth/me", json!({"email": ADDRESS})).await.ok();
        let link = self.tenant.app.last_mail_to(ADDRESS).await.token();
        self.user.guest.post("auth/email/verify", json!({"token": link})).await.ok();
        self.user.email = ADDRESS.into();
    }

    async fn link_an_outside_account(&mut self) {
        let guest = self.user.guest.clone();
        let departure = self.user.post("auth/identities", json!({"provider": "partner"})).await;
        let (browser, way_back) = Partner::way_back(&guest, &departure, OUTSIDE_ADDRESS);
        browser.get(&way_back).await.expect(303);
        Partner::sign_in(&guest, OUTSIDE_ADDRESS).await.session();

        self.mark(OUTSIDE_ADDRESS);
        let linked = self.tenant.events("type=identity.linked").await;
        self.mark(&linked[0]["data"]["subject"].text());
    }

    /// It has no server, so its requests for tokens come from her own browser.
    async fn use_a_browser_app(&mut self) {
        let redirect_uri = "https://app.example.com/signed-in";
        let app = json!({
            "name": "Planner", "public": true, "redirect_uris": [redirect_uri],
            "grant_types": ["authorization_code", "refresh_token"],
        });
        let client_id = self.tenant.add("clients", app).await["client_id"].text();

        let verifier = "a-code-verifier-of-forty-three-characters-or-more";
        let request = json!({
            "response_type": "code", "client_id": client_id, "redirect_uri": redirect_uri,
            "scope": "openid email profile offline_access", "login_hint": ADDRESS,
            "code_challenge": BASE64_URL_SAFE_NO_PAD.encode(Sha256::digest(verifier)),
            "code_challenge_method": "S256",
        });
        let approval = json!({"request": form(&request), "approve": true});
        let onward = self.user.post("auth/consents", approval).await.ok()["redirect_to"].text();

        let redemption = json!({
            "grant_type": "authorization_code", "client_id": client_id,
            "redirect_uri": redirect_uri,
            "code": parameter(&onward, "code"), "code_verifier": verifier,
        });
        let first = self.ask_for_tokens(&redemption).await;
        let refresh = json!({
            "grant_type": "refresh_token", "client_id": client_id,
            "refresh_token": first["refresh_token"],
        });
        let second = self.ask_for_tokens(&refresh).await;
        self.mark(&second["access_token"].text());
        self.mark(&second["refresh_token"].text());

        let revocation = json!({"client_id": client_id, "token": first["access_token"]});
        self.user.guest.post_form("/oauth/revoke", &revocation).await.expect(200);
    }

    async fn ask_for_tokens(&self, grant: &Value) -> Value {
        self.user.guest.post_form("/oauth/token", grant).await.expect(200).body.clone()
    }

    async fn act_as_an_admin(&self) {
        let colleague = json!({"name": "Colleague", "email": "colleague@example.com"});
        let id = self.user.post("admin/users", colleague).await.created()["id"].text();
        self.user.post("admin/grants", json!({"user_id": id, "role": "manager"})).await.created();
        self.user.post("admin/roles", json!({"name": "clerk"})).await.created();
        let list = "email,name\nlisted@example.com,Listed\n";
        self.user.send_bytes("POST", "admin/users/import?invite=true", list).await.ok();
    }

    async fn use_a_second_factor(&mut self) {
        let phone = Authenticator::enrol(&self.user).await;
        let device = json!({"device_name": self.mark("Green Fairphone")});
        let challenge = self.user.sign_in_with(device).await.body["mfa_token"].text();
        let answer = json!({"mfa_token": challenge, "code": phone.code()});
        let signed_in = self.user.guest.post("auth/mfa/verify", answer).await;
        self.user = self.user.holding(&signed_in.token());
        // This one stays unanswered.
        self.user.challenge().await;
    }
}

fn from_her_laptop(client: &Client) -> Client {
    client.via(IP_ADDRESS).with("user-agent", BROWSER)
}
