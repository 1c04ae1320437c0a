import { Copyable } from "../../ui/Copyable";
import { ExportLink } from "../../ui/filters";
import { Card } from "../../ui/layout";
import { type Period, periodInWords } from "./period";

export function Evidence({ period }: { period: Period }) {
  return (
    <Card
      title="Evidence for the auditor"
      intro={`One signed file about everyone ${periodInWords(period)}, whatever the question.`}
      actions={<ExportLink label="Download evidence" path="/api/v1/admin/reports/evidence" query={period} />}
      padded
    >
      <div className="columns">
        <p>
          It holds a summary to read, and spreadsheets of who had access at both ends of the period, every change with
          its approval, joiners and leavers, duty conflicts, cover, emergencies, reviews and the vendor's visits.
        </p>
        <div className="verifying">
          <Copyable label="To verify it, on any computer" text="tenantry audit verify FILE.zip" />
          <small>
            This names any file that was changed or is missing, and prints the key that signed it. Keep that key, and
            add <code className="nowrap">--key KEY</code> next time to prove who signed.
          </small>
        </div>
      </div>
    </Card>
  );
}
