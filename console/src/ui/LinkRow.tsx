import { ChevronRight, type LucideIcon } from "lucide-react";
import type { ReactNode } from "react";
import { Link } from "wouter";
import { Titled } from "./layout";

type Props = { href: string; icon?: LucideIcon; title: ReactNode; detail?: ReactNode; children?: ReactNode };

/** A line of a card that is one link from edge to edge, so that a thumb cannot miss it. */
export function LinkRow({ href, icon: Icon, title, detail, children }: Props) {
  return (
    <Link className="link-row" href={href} onClick={() => scrollTo(0, 0)}>
      {Icon && <Icon className="link-row-icon" />}
      <Titled title={title} detail={detail} />
      {children}
      <ChevronRight />
    </Link>
  );
}
