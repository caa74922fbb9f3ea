// The list of voyages, and one voyage's printable report.
import { voyageReport, voyageTable } from "./account.js";
import { get } from "./api.js";
import { fuelChart } from "./chart.js";
import { card, el, linkButton } from "./dom.js";
import { live } from "./live.js";
import { SeaMap } from "./map.js";
import { seconds, t } from "./words.js";

async function list(view, earlier = []) {
  const { rows, more } = await get(`api/voyages?skip=${earlier.length}`);
  const all = [...earlier, ...rows];
  view.show(card(12, t("voyages"), voyageTable(all, (row) => `#voyages/${seconds(row.start)}`),
    more && el("p", el("button", t("earlier"), { onclick: () => list(view, all) }))));
}

async function report(view, start) {
  const { row, history, chain } = await get(`api/voyages/${start}`);
  if (!view.isOpen) return;
  const [map, fuel] = [new SeaMap(view, true), fuelChart(view)];
  view.show(voyageReport(live.status.vessel.name, row, chain, linkButton(`api/voyages/${start}.csv`, "CSV"),
    [el("section.card.flush.w6", map.element), card(6, `${t("main_fuel")}, ${t("l_h")}`, fuel)]));
  map.open().fitOnce(map.drawTrack(history));
  fuel.show(history);
}

export const voyagesView = (view, start) => (start ? report(view, start) : list(view));
