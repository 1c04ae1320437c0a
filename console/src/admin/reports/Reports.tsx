import { CalendarDays, UserX } from "lucide-react";
import { useState } from "react";
import { api } from "../../api/client";
import { usePages } from "../../api/queries";
import { refusedAs } from "../../api/refusal";
import { isFuture, people } from "../../lib/format";
import { ExportLink, Filters } from "../../ui/filters";
import { Card, Page } from "../../ui/layout";
import { Empty, Loading } from "../../ui/states";
import { Paged } from "../../ui/Table";
import { BeforeHistory } from "./BeforeHistory";
import { Evidence } from "./Evidence";
import { PeriodFilter, usePeriodChoice } from "./PeriodFilter";
import { type Period, periodInWords, periodOf } from "./period";
import { type Question, QuestionFilter, useByIds, useQuestion, useQuestionInWords } from "./QuestionFilter";
import { Timeline } from "./Timeline";

function whatIsWrong({ from, to }: Period): string | undefined {
  if (isFuture(from)) return "This period has not begun yet";
  if (Date.parse(to) <= Date.parse(from)) return "The last day is before the first";
  return undefined;
}

export function Reports() {
  const period = periodOf(usePeriodChoice().choice);
  const question = useQuestion();
  const asked = useQuestionInWords(question);
  const byIds = useByIds(question);
  // The date fields keep what is typed, so they are drawn anew when something else sets the period.
  const [moves, setMoves] = useState(0);

  const fault = period ? whatIsWrong(period) : "Choose the first day";

  function answer() {
    if (!period || fault) {
      return (
        <Card>
          <Empty icon={CalendarDays} title={fault ?? ""} />
        </Card>
      );
    }
    if (!byIds) return <Loading />;
    // The key keeps the last answer from showing under a new question.
    const key = JSON.stringify([period, byIds]);
    return <Answer key={key} period={period} question={byIds} asked={asked} onMoved={() => setMoves(moves + 1)} />;
  }

  return (
    <Page
      title="Access history"
      intro="Who could do what at any time in the past, and who signed it off."
      actions={period && !fault && <Evidence period={period} />}
    >
      <Card>
        <Filters>
          <PeriodFilter key={moves} />
        </Filters>
        <QuestionFilter />
      </Card>
      {answer()}
    </Page>
  );
}

type AnswerProps = { period: Period; question: Question; asked: string; onMoved: () => void };

function Answer({ period, question, asked, onMoved }: AnswerProps) {
  const query = { ...question, ...period };
  const report = usePages(["report", query], (paging) =>
    api.GET("/api/v1/admin/reports/access", { params: { query: { ...query, ...paging } } }),
  );

  const startsAt = refusedAs(report.error, "ValidationFailed")?.body.history_starts_at;
  if (startsAt) {
    return (
      <Card>
        <BeforeHistory startsAt={startsAt} period={period} onMoved={onMoved} />
      </Card>
    );
  }

  const count = new Set(report.data?.map(({ user }) => user.id)).size;
  const sentence = `${asked} ${periodInWords(period)}.`;
  const csv = <ExportLink label="Export CSV" path="/api/v1/admin/reports/access" query={{ ...query, format: "csv" }} />;
  return (
    <Card
      title="Who held it, and why"
      intro={count > 0 && `${report.hasNextPage ? "At least " : ""}${people(count)} ${sentence}`}
      actions={report.data && csv}
    >
      <Paged pages={report}>
        {(rows) =>
          rows.length ? (
            <Timeline rows={rows} period={period} isWhole={!report.hasNextPage} />
          ) : (
            <Empty icon={UserX} title={question.user_id ? `They never ${sentence}` : `Nobody ${sentence}`} />
          )
        }
      </Paged>
    </Card>
  );
}
