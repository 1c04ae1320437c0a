import { UserX } from "lucide-react";
import { useState } from "react";
import { useUnitName } from "../../access/catalogue";
import { GrantMarks } from "../../access/GrantMarks";
import { LimitOf } from "../../access/LimitOf";
import { datesOf, whereOf } from "../../access/wording";
import type { Schema } from "../../api/client";
import { usePages } from "../../api/queries";
import { capitalised, people } from "../../lib/format";
import { Titled } from "../../ui/layout";
import { Notice } from "../../ui/Notice";
import { Empty } from "../../ui/states";
import { PagedTable } from "../../ui/Table";
import { NameLink } from "../users/PersonLink";
import { type Holder, holdersOf } from "./holders";
import { Asking, type Question, useQuestionInWords } from "./Question";

export function WhoCan() {
  const [question, setQuestion] = useState<Question>();
  // The key keeps the last answer from showing under a new question.
  return (
    <Asking
      anyUnit="Any unit"
      onAsk={async (asked) => setQuestion(asked)}
      answer={question && <Holders key={JSON.stringify(question)} question={question} />}
    />
  );
}

function Holders({ question }: { question: Question }) {
  const holders = usePages(["who", question], (paging) => holdersOf(question, paging));
  const asked = useQuestionInWords(question, "in any unit");
  const count = new Set(holders.data?.map(({ grant }) => grant.user_id)).size;
  const isMonetary = holders.data?.some(({ monetary }) => monetary);
  return (
    <>
      {count > 0 && (
        <div className="card-body">
          <Notice title={`${holders.hasNextPage ? "At least " : ""}${people(count)} may ${asked}.`}>
            {!(question.unit && question.amount) && `Each within the unit${isMonetary ? " and limit" : ""} shown.`}
          </Notice>
        </div>
      )}
      <PagedTable
        pages={holders}
        rowKey={({ grant }) => grant.id}
        empty={<Empty icon={UserX} title={`Nobody may ${asked}.`} />}
        columns={{
          Person: ({ grant: { user } }) => user && <NameLink person={user} />,
          Because: ({ grant }) => <Because grant={grant} />,
          ...(isMonetary && { Limit: ({ limit, monetary }: Holder) => <LimitOf limit={limit} monetary={monetary} /> }),
        }}
      />
    </>
  );
}

function Because({ grant }: { grant: Schema["Grant"] }) {
  const unitName = useUnitName();
  const title = (
    <span className="marked">
      {grant.role ? `As ${grant.role}` : "Granted directly"} <GrantMarks grant={grant} />
    </span>
  );
  return <Titled title={title} detail={capitalised([whereOf(grant, unitName), ...datesOf(grant)].join(", "))} />;
}
