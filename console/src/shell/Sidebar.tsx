import { LogOut, Menu, X } from "lucide-react";
import { useState } from "react";
import { Link, useLocation } from "wouter";
import { Brand } from "../entrance/Brand";
import { signOut } from "../entrance/Logout";
import { useTenant } from "../entrance/tenant";
import { inTenant } from "../lib/address";
import { Avatar } from "../ui/Avatar";
import { Button } from "../ui/Button";
import { Titled } from "../ui/layout";
import { isAccountPage, isOpenTo, MENU, SECTIONS, type Section } from "./sections";
import { useSession } from "./session";
import { useWaiting } from "./waiting";

export function Sidebar() {
  const session = useSession();
  const [path, navigate] = useLocation();
  const [open, setOpen] = useState(false);
  const waiting = useWaiting().data;

  function isListed(section: Section): boolean {
    if (!isOpenTo(session, section)) return false;
    if (!section.own || path.startsWith(section.path)) return true;
    return !!waiting && section.own.isInUse(waiting);
  }
  const countOf = ({ own }: Section) => (waiting && own?.count?.(waiting)) ?? 0;
  const totalCount = SECTIONS.reduce((sum, section) => sum + countOf(section), 0);

  const groups = Object.entries(MENU)
    .map(([group, all]) => ({ group, sections: all.filter(isListed) }))
    .filter(({ sections }) => sections.length);
  const linkTo = (href: string, isCurrent = path.startsWith(href)) => ({
    href,
    "aria-current": isCurrent ? ("page" as const) : undefined,
    onClick() {
      setOpen(false);
      scrollTo(0, 0);
    },
  });

  const home = inTenant(session.user.tenant.slug);
  const me = (
    <>
      <Avatar name={session.user.name} />
      <Titled title={session.user.name} detail="My account" />
    </>
  );
  return (
    <header className="sidebar" data-open={open}>
      <div className="sidebar-top">
        <Brand tenant={useTenant()} />
        {!open && <Count count={totalCount} />}
        <Button
          look="quiet"
          icon={open ? X : Menu}
          aria-label="Menu"
          aria-expanded={open}
          onClick={() => setOpen(!open)}
        />
      </div>
      <nav aria-label="Main">
        {groups.map(({ group, sections }) => (
          <div key={group}>
            {group && <p>{group}</p>}
            {sections.map((section) => (
              <Link key={section.path} {...linkTo(section.path)}>
                <section.icon />
                {section.label}
                <Count count={countOf(section)} />
              </Link>
            ))}
          </div>
        ))}
      </nav>
      <div className="sidebar-me">
        {session.isVisitor ? (
          <a href={`${home}/account`}>{me}</a>
        ) : (
          <Link {...linkTo("/account", isAccountPage(path))}>{me}</Link>
        )}
        <Button
          look="quiet"
          icon={LogOut}
          aria-label="Sign out"
          title="Sign out"
          onClick={() => signOut(home).catch(() => navigate("/logout"))}
        />
      </div>
    </header>
  );
}

function Count({ count }: { count: number }) {
  if (!count) return null;
  return (
    <span className="menu-count">
      {count.toLocaleString()}
      <span className="unseen"> waiting</span>
    </span>
  );
}
