import { ShieldCheck } from "lucide-react";
import { type ReactNode, useEffect, useState } from "react";
import { useLocation } from "wouter";
import { EnrolmentDialog } from "../account/EnrolmentDialog";
import { type FailedRequest, watchFailures } from "../api/queries";
import { refusedAs } from "../api/refusal";
import { signOut } from "../entrance/Logout";
import { inTenant, leaveFor, withQuery } from "../lib/address";
import { Button, type ButtonLook } from "../ui/Button";
import { Card, Page } from "../ui/layout";
import { isAccountPage } from "./sections";
import { useSession } from "./session";

/** Where the server demands two-step sign-in, shows the way on in place of the page that was refused. */
export function SecondStepGate({ children }: { children: ReactNode }) {
  const [path] = useLocation();
  const [demand, setDemand] = useState<string>();

  useEffect(() => {
    function notice({ error, isRead }: FailedRequest) {
      // One's own pages read no more than the names of units, and can do without.
      if (isRead && isAccountPage(path)) return;
      const refusal = refusedAs(error, "MfaEnrolmentRequired", "MfaSignInRequired");
      if (refusal) setDemand(refusal.body.error);
    }
    const stopWatching = watchFailures(notice);
    return () => {
      stopWatching();
      setDemand(undefined);
    };
  }, [path]);

  if (demand === "MfaEnrolmentRequired") return <SetUpFirst onEnrolled={() => setDemand(undefined)} />;
  if (demand === "MfaSignInRequired") return <SignInFirst />;
  return children;
}

function SetUpFirst({ onEnrolled }: { onEnrolled: () => void }) {
  const { user, isVisitor } = useSession();
  const [enrolling, setEnrolling] = useState(false);
  return (
    <Demand
      title="Set up two-step sign-in to go on"
      reason="Your organisation now asks for a code from your phone when you sign in. Setting it up takes a minute, and you stay signed in."
    >
      {isVisitor ? (
        <a className="button primary" href={inTenant(user.tenant.slug, "/account/security")}>
          Set up in My account
        </a>
      ) : (
        <Button look="primary" onClick={() => setEnrolling(true)}>
          Set up now
        </Button>
      )}
      {/* Someone who has no password cannot confirm an old sign-in. A new one leads to the set-up too. */}
      <SignInAgain look="secondary" />
      {enrolling && <EnrolmentDialog onClose={(isEnrolled) => (isEnrolled ? onEnrolled() : setEnrolling(false))} />}
    </Demand>
  );
}

function SignInFirst() {
  return (
    <Demand
      title="Sign in with your code to go on"
      reason="Your organisation asks for a code from your phone, and you signed in on this device without one. Afterwards you come back to this page."
    >
      <SignInAgain look="primary" />
    </Demand>
  );
}

function SignInAgain({ look }: { look: ButtonLook }) {
  const { user } = useSession();
  function signInAgain() {
    const home = inTenant(user.tenant.slug);
    const login = withQuery(`${home}/login`, { next: location.pathname + location.search, login_hint: user.email });
    signOut(home, login).catch(() => leaveFor(login));
  }
  return (
    <Button look={look} onClick={signInAgain}>
      Sign in again
    </Button>
  );
}

function Demand({ title, reason, children }: { title: string; reason: string; children: ReactNode }) {
  return (
    <Page title="Two-step sign-in">
      <Card>
        <div className="state demand">
          <ShieldCheck />
          <h2>{title}</h2>
          <p>{reason}</p>
          <div className="buttons">{children}</div>
        </div>
      </Card>
    </Page>
  );
}
