import { ClipboardCheck } from "lucide-react";
import { Route, Switch } from "wouter";
import { api } from "../api/client";
import { usePages } from "../api/queries";
import { Card, Page, Tabs } from "../ui/layout";
import { Empty } from "../ui/states";
import { idOf, PagedTable } from "../ui/Table";
import { Access, Holder, Outcome } from "./itemCells";
import { ToDecide } from "./ToDecide";

const TABS = { "/account/reviews": "To decide", "/account/reviews/decided": "Decided" };

export function MyReviews() {
  return (
    <Page title="My reviews" intro="Does each of these people still need this access for their work?">
      <Tabs tabs={TABS} />
      <Switch>
        <Route path="/account/reviews/decided" component={Decided} />
        <Route component={ToDecide} />
      </Switch>
    </Page>
  );
}

function Decided() {
  const items = usePages(["review items", "decided"], (paging) =>
    api.GET("/api/v1/access/review-items", { params: { query: { decided: true, ...paging } } }),
  );
  return (
    <Card>
      <PagedTable
        pages={items}
        rowKey={idOf}
        empty={
          <Empty icon={ClipboardCheck} title="No decisions yet">
            Yours show here for as long as their review is open.
          </Empty>
        }
        columns={{
          Person: (item) => <Holder item={item} />,
          Access: (item) => <Access item={item} />,
          Review: ({ review_name }) => review_name,
          Decision: (item) => <Outcome item={item} />,
        }}
      />
    </Card>
  );
}
