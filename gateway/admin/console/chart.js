// A tick chart: one step for each trade, with its size beneath. Trades are spaced evenly rather than by
// time, since on the manual clock a whole test can happen in one instant.

import { show, svg } from "./dom.js";
import { timeOfDay } from "./words.js";

const MARGIN = { top: 14, right: 62, bottom: 22, left: 12 };
const VOLUME_PX = 34;

/** `trades` are oldest first. */
export function draw(canvas, trades) {
  const { width, height } = canvas.getBoundingClientRect();
  if (!trades.length) {
    return show(canvas, svg("text", { x: width / 2, y: height / 2, "text-anchor": "middle" }, "No trades yet"));
  }
  const right = width - MARGIN.right;
  const floor = height - MARGIN.bottom;
  const foot = floor - VOLUME_PX - 8;
  const { marks, decimals } = priceMarks(trades.map((trade) => Number(trade.price)));
  const pitch = (right - MARGIN.left) / trades.length;
  const x = (index) => MARGIN.left + index * pitch;
  const y = (price) => foot - ((price - marks[0]) / (marks.at(-1) - marks[0])) * (foot - MARGIN.top);
  const steps = trades.map((trade, index) => `V${y(trade.price)}H${x(index + 1)}`).join("");
  const largest = Math.max(...trades.map((trade) => trade.size));
  const last = trades.at(-1);

  const volume = ({ size, side }, index) => {
    const [wide, tall] = [Math.min(8, pitch * 0.7), Math.max(1, VOLUME_PX * Math.sqrt(size / largest))];
    return svg(`rect.volume.${side ?? "warn"}`, { x: x(index + 0.5) - wide / 2, y: floor - tall, width: wide, height: tall });
  };
  const auctionMark = ({ auction, price }, index) =>
    auction && svg("circle.auction", { cx: x(index + 0.5), cy: y(price), r: 3 }, svg("title", `${auction} ${price}`));

  show(
    canvas,
    marks.map((mark) => svg("path.grid", { d: `M${x(0)},${y(mark)}H${right}` })),
    marks.map((mark) => svg("text", { x: right + 8, y: y(mark) + 4 }, mark.toFixed(decimals))),
    svg("path.area", { d: `M${x(0)},${floor}${steps}V${floor}Z` }),
    svg("path.line", { d: `M${x(0)},${y(trades[0].price)}${steps}` }),
    trades.map(volume),
    trades.map(auctionMark),
    svg("rect.last", { x: right + 2, y: y(last.price) - 9, width: MARGIN.right - 6, height: 18, rx: 3 }),
    svg("text", { x: right + 8, y: y(last.price) + 4 }, last.price),
    svg("text", { x: x(0), y: height - 7 }, timeOfDay(trades[0].time, 0)),
    svg("text", { x: right, y: height - 7, "text-anchor": "end" }, timeOfDay(last.time, 0)),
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
