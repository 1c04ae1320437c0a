import { Compass, Lock } from "lucide-react";
import { Link, Redirect, Route, Switch } from "wouter";
import { Account } from "../account/Account";
import { useTenant } from "../entrance/tenant";
import { inTenant } from "../lib/address";
import { Card, Page } from "../ui/layout";
import { Empty } from "../ui/states";
import { Toasts } from "../ui/Toasts";
import { SecondStepGate } from "./SecondStepGate";
import { Sidebar } from "./Sidebar";
import { isOpenTo, SECTIONS } from "./sections";
import { SignedIn, useSession } from "./session";

/** All that a signed-in user sees. */
export default function Workspace() {
  return (
    <SignedIn>
      <div className="workspace">
        <a className="skip" href="#content">
          Skip to the content
        </a>
        <Sidebar />
        <main id="content" tabIndex={-1}>
          <VisitBanner />
          <SecondStepGate>
            <Pages />
          </SecondStepGate>
          <Toasts />
        </main>
      </div>
    </SignedIn>
  );
}

function VisitBanner() {
  const { user, isVisitor } = useSession();
  const tenant = useTenant();
  if (!isVisitor) return null;
  return (
    <div className="visit-banner" role="note">
      <span>
        You are inside <strong>{tenant.name}</strong> as a super-admin. Its audit log shows what you change, as the
        vendor's staff.
      </span>
      <a href={inTenant(user.tenant.slug, "/platform/tenants")}>Back to the platform</a>
    </div>
  );
}

function Pages() {
  const session = useSession();
  const home = <Link href="/dashboard">Go to the dashboard</Link>;
  const refused = (
    <Page title="No access">
      <Card>
        <Empty icon={Lock} title="You may not open this page">
          {home}
        </Empty>
      </Card>
    </Page>
  );
  return (
    <Switch>
      <Route path="/">
        <Redirect replace to="/dashboard" />
      </Route>
      {SECTIONS.map((section) => (
        <Route key={section.path} path={`${section.path}/*?`}>
          {isOpenTo(session, section) ? <section.page key={section.path} /> : refused}
        </Route>
      ))}
      <Route path="/account/*?">{session.isVisitor ? refused : <Account />}</Route>
      <Route>
        <Page title="Page not found">
          <Card>
            <Empty icon={Compass} title="There is nothing at this address">
              {home}
            </Empty>
          </Card>
        </Page>
      </Route>
    </Switch>
  );
}
