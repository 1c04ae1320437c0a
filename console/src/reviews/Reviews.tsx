import { ClipboardCheck } from "lucide-react";
import { Link, Route, Switch } from "wouter";
import { api } from "../api/client";
import { usePages } from "../api/queries";
import { lastDay } from "../lib/format";
import { Card, Page, Titled } from "../ui/layout";
import { Empty } from "../ui/states";
import { idOf, PagedTable } from "../ui/Table";
import { NewReview } from "./NewReview";
import { ReviewPage } from "./ReviewPage";
import { OPENING_POLL_MS, ReviewProgress, ReviewStatus } from "./ReviewProgress";
import { everyMonths, REVIEWS_PATH, type Review } from "./wording";

export function Reviews() {
  return (
    <Switch>
      <Route path={`${REVIEWS_PATH}/:id`}>{({ id }) => <ReviewPage key={id} id={id} />}</Route>
      <Route component={ReviewList} />
    </Switch>
  );
}

function ReviewList() {
  const reviews = usePages<Review>(
    ["reviews"],
    (query) => api.GET("/api/v1/admin/reviews", { params: { query } }),
    (shown) => shown.some(({ status }) => status === "opening") && OPENING_POLL_MS,
  );
  return (
    <Page title="Reviews" intro="Have managers confirm who still needs their access." actions={<NewReview />}>
      <Card>
        <PagedTable
          pages={reviews}
          rowKey={idOf}
          empty={
            <Empty icon={ClipboardCheck} title="No reviews yet">
              Auditors usually ask for one each quarter.
            </Empty>
          }
          columns={{
            Review: ({ id, name, every_months, next_at }) => (
              <Titled
                title={
                  <Link className="name-link" href={`${REVIEWS_PATH}/${id}`}>
                    {name}
                  </Link>
                }
                detail={next_at && every_months && everyMonths(every_months)}
              />
            ),
            Status: (review) => <ReviewStatus review={review} />,
            "Last day": ({ due_at }) => <span className="nowrap">{lastDay(due_at)}</span>,
            Progress: (review) => <ReviewProgress review={review} />,
          }}
        />
      </Card>
    </Page>
  );
}
