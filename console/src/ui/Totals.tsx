/** Counts in large type, by what they count. */
export function Totals({ totals }: { totals: Record<string, number | undefined> }) {
  return (
    <dl className="counts">
      {Object.entries(totals).map(([name, count]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd>{count?.toLocaleString()}</dd>
        </div>
      ))}
    </dl>
  );
}
