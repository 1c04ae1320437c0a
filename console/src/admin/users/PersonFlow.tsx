import { useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { Link, useLocation } from "wouter";
import type { Schema } from "../../api/client";
import { refresh } from "../../api/queries";
import { Page } from "../../ui/layout";
import { Loaded } from "../../ui/states";
import { toast } from "../../ui/Toasts";
import { userQuery } from "./requests";

type Props = {
  id: string;
  title: (name: string) => string;
  intro: string;
  children: (user: Schema["User"]) => ReactNode;
};

/** A page for one change in someone's working life. */
export function PersonFlow({ id, title, intro, children }: Props) {
  const user = useQuery(userQuery(id));
  const back = { href: `/admin/users/${id}`, label: user.data?.name ?? "Back" };
  return (
    <Page title={user.data ? title(user.data.name) : "User"} intro={intro} back={back}>
      <div className="flow">
        <Loaded query={user}>{children}</Loaded>
      </div>
    </Page>
  );
}

export function BackToPerson({ id, label = "Cancel" }: { id: string; label?: string }) {
  return (
    <Link className="button secondary" href={`/admin/users/${id}`}>
      {label}
    </Link>
  );
}

/** Ends a flow on the person's page, which shows what came of it. */
export function useFinish(): (id: string, done: string) => Promise<void> {
  const [, navigate] = useLocation();
  return async (id, done) => {
    await refresh();
    navigate(`/admin/users/${id}`);
    scrollTo(0, 0);
    toast(done);
  };
}
