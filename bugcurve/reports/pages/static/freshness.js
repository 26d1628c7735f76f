// A page may be opened long after the last run, so the reader's clock decides what is out of date.
"use strict";

function ago(day) {
  const [year, month, date] = day.split("-").map(Number);
  const days = Math.round((new Date().setHours(0, 0, 0, 0) - new Date(year, month - 1, date)) / 864e5);
  if (days <= 1) return days === 1 ? "yesterday" : "today";
  if (days < 60) return `${days} days ago`;
  return days < 730 ? `${Math.floor(days / 30.4)} months ago` : `${Math.floor(days / 365)} years ago`;
}

function refresh() {
  const each = (selector, change) => document.querySelectorAll(selector).forEach(change);
  const passed = (moment) => Date.now() >= Date.parse(moment);
  each("[data-from]", (node) => (node.hidden &&= !passed(node.dataset.from)));
  each("[data-until]", (node) => (node.hidden ||= passed(node.dataset.until)));
  each("[data-age]", (node) => (node.textContent = ` (${ago(node.dataset.age)})`));
}

refresh();
setInterval(refresh, 60000);
