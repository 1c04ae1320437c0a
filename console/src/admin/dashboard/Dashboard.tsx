import { Link } from "wouter";
import { MyAccess } from "../../account/MyAccess";
import { useSession } from "../../shell/session";
import { Page } from "../../ui/layout";
import { Notice } from "../../ui/Notice";
import { Activity } from "./Activity";
import { SetupSteps } from "./SetupSteps";
import { OpenEmergencies, WaitingForMe } from "./WaitingForMe";
import { ExpiringGrants, Leavers, LockedAccounts, OpenViolations } from "./watchlists";

export function Dashboard() {
  const { user, can, isVisitor } = useSession();
  const seesUsers = can("iam.users.read");
  const seesDuties = can("iam.duties.read");
  const seesLog = can("iam.audit.read");
  const setsUp = can("iam.settings.manage") && can("iam.grants.manage") && !can("platform.tenants.manage");

  return (
    <Page title="Dashboard" intro={`Welcome, ${user.first_name ?? user.name}.`}>
      {!isVisitor && <WaitingForMe />}
      {can("iam.access.review") && !isVisitor && <OpenEmergencies />}
      {setsUp && <SetupSteps />}
      {(seesUsers || seesDuties) && (
        <div className="watchlists">
          {seesUsers && <Leavers />}
          {seesDuties && <OpenViolations />}
          {seesUsers && <ExpiringGrants />}
          {seesUsers && <LockedAccounts />}
        </div>
      )}
      {seesLog && <Activity />}
      {!seesLog && <MyAccess />}
      {!user.mfa_enabled && !isVisitor && (
        <Notice>
          A password alone opens your account. <Link href="/account/security">Set up two-step sign-in</Link>
        </Notice>
      )}
    </Page>
  );
}
