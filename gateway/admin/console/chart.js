// A price chart: a line through the trades, with their sizes beneath, inside the band of the NBBO. Each trade and
// each change of the NBBO is one step, rather than each second, since on the manual clock a whole test can
// happen in one instant.

import { show, svg } from "./dom.js";
import { timeOfDay } from "./words.js";

const MARGIN = { top: 22, right: 66, bottom: 22, left: 12 };
const VOLUME_PX = 28;

/** `points` are oldest first. A trade has a `price` and a `size`; a quote has a `bid` and an `ask`. */
export function draw(canvas, points) {
  const { width, height } = canvas.getBoundingClientRect();
  canvas.setAttribute("viewBox", `0 0 ${width} ${height}`); // It then fits a resized window until it is redrawn.
  const prices = points.flatMap(({ price, bid, ask }) => [price, bid, ask]).filter(Boolean).map(Number);
  if (!prices.length) {
    return show(canvas, svg("text", { x: width / 2, y: height / 2, "text-anchor": "middle" }, "No trades or quotes yet"));
  }
  const right = width - MARGIN.right;
  const floor = height - MARGIN.bottom;
  const foot = floor - VOLUME_PX - 8;
  const { marks, decimals } = priceMarks(prices);
  const pitch = (right - MARGIN.left) / points.length;
  const x = (index) => MARGIN.left + index * pitch;
  const y = (price) => foot - ((price - marks[0]) / (marks.at(-1) - marks[0])) * (foot - MARGIN.top);
  const trades = points.filter((point) => point.size);
  const largest = Math.max(...trades.map((trade) => trade.size));
  const last = trades.at(-1);

  /** Each value holds until the next point that has the key; null is a gap. */
  const held = (key) => {
    let value = null;
    return points.map((point) => (value = key in point ? point[key] : value));
  };
  const line = (values) => {
    const step = (value, index) => `${values[index - 1] ? "V" : `M${x(index)},`}${y(value)}H${x(index + 1)}`;
    return { d: values.map((value, index) => (value ? step(value, index) : "")).join("") };
  };
  const [bids, asks] = [held("bid"), held("ask")];
  const band = (bid, index) => (bid && asks[index] ? `M${x(index)},${y(bid)}V${y(asks[index])}H${x(index + 1)}V${y(bid)}Z` : "");
  const volume = ({ size, side }, index) => {
    const [wide, tall] = [Math.min(8, pitch * 0.7), Math.max(1, VOLUME_PX * Math.sqrt(size / largest))];
    return size && svg(`rect.volume.${side ?? "warn"}`, { x: x(index + 0.5) - wide / 2, y: floor - tall, width: wide, height: tall });
  };
  const sale = ({ auction, price }, index) => {
    const dot = { cx: x(index + 0.5), cy: y(price), r: auction ? 3 : 2 };
    return price && svg(auction ? "circle.auction" : "circle.sale", dot, svg("title", `${auction ?? "trade"} ${price}`));
  };
  const key = (tone, words) => svg(`tspan.${tone}`, `— ${words}\u2003`);

  show(
    canvas,
    marks.map((mark) => svg("path.grid", { d: `M${x(0)},${y(mark)}H${right}` })),
    marks.map((mark) => svg("text", { x: right + 8, y: y(mark) + 4 }, mark.toFixed(decimals))),
    svg("path.area", { d: bids.map(band).join("") }),
    svg("path.quote.buy", line(bids)),
    svg("path.quote.sell", line(asks)),
    svg("path.line", line(held("price"))),
    points.map(volume),
    points.map(sale),
    last && svg("rect.last", { x: right + 2, y: y(last.price) - 9, width: MARGIN.right - 6, height: 18, rx: 3 }),
    last && svg("text", { x: right + 8, y: y(last.price) + 4 }, last.price),
    svg("text", { x: x(0), y: 14 }, key("accent", "trades"), key("buy", "NBB"), key("sell", "NBO")),
    svg("text", { x: x(0), y: height - 7 }, timeOfDay(points[0].time, 0)),
    svg("text", { x: right, y: height - 7, "text-anchor": "end" }, timeOfDay(points.at(-1).time, 0)),
  );
}

/** Round prices that enclose all of `prices`, lowest first. */
function priceMarks(prices) {
  const [low, high] = [Math.min(...prices), Math.max(...prices)];
  const rough = (high - low) / 6 || 0.01;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max(power * [1, 2, 5, 10].find((times) => times * power >= rough * 0.999), high < 0.1 ? 0.0001 : 0.01);
  const first = Math.floor(low / step - 0.25);
  const length = Math.ceil(high / step + 0.25) - first + 1;
  return { marks: Array.from({ length }, (_, index) => (first + index) * step), decimals: step < 0.01 ? 4 : 2 };
}
