// The topics that take the most air.

import { fill, number, percent, setText, time } from "./format.js";

function rule(topic) {
  const effects = [
    topic.weight !== 1 && `weight ${topic.weight}`,
    topic.expire_after_seconds !== null && `expires after ${time(topic.expire_after_seconds)}`,
    topic.ignored_fields.length > 0 && `ignores ${topic.ignored_fields.join(", ")}`,
  ].filter(Boolean);
  return topic.rules.join(", ") + (effects.length ? `: ${effects.join("; ")}` : "");
}

export function showBusiest(topics) {
  const most = Math.max(0.01, ...topics.map((topic) => topic.air_share));
  document.getElementById("busiest-section").hidden = topics.length === 0;
  fill(document.getElementById("busiest"), "tr", topics, (row, topic) => {
    const size = topic.bytes < 0 ? "deleted" : `${topic.bytes} B`;
    const cells = [topic.topic, rule(topic), number(topic.changes_per_second), size, topic.users, time(topic.aos_seconds), percent(topic.air_share)];
    fill(row, "td", cells.map(String), setText);
    row.style.setProperty("--share", `${(100 * topic.air_share) / most}%`);
  });
}
