// Show one test and one of its steps at a time. The address names them, so links and Back work.

"use strict";
/* global Magnifier */

const COPIED_MS = 1500;
const magnifiers = new Map();   // for each comparison that has been shown

// Only a reduced image is smoothed, as it would otherwise lose its thin lines.
const sizeObserver = new ResizeObserver(entries => {
  for (const {target, contentRect} of entries) {
    const ownWidth = getComputedStyle(target).getPropertyValue("--width");
    target.querySelector("img").classList.toggle(
      "reduced", contentRect.width > 0 && contentRect.width < Number(ownWidth));
  }
});

function all(selector, within = document) {
  return [...within.querySelectorAll(selector)];
}

function targetOf(link) {
  return document.getElementById(link.hash.slice(1));
}

function currentTest() {
  return document.querySelector("article.current");
}

// Makes `chosen` the current one among the links of its list, and shows its target.
function choose(chosen) {
  const list = chosen.closest("ul, ol");
  const focusFollows = list.contains(document.activeElement);
  for (const link of all("a", list)) {
    targetOf(link).classList.toggle("current", link === chosen);
    link.tabIndex = link === chosen ? 0 : -1;   // Tab passes over a list, and arrows move in it
    link.removeAttribute("aria-current");
  }
  chosen.setAttribute("aria-current", "true");
  if (focusFollows) {
    chosen.focus({preventScroll: true});
  }
  const bottom = chosen.offsetTop + chosen.offsetHeight;
  list.scrollTop = Math.min(Math.max(list.scrollTop, bottom - list.clientHeight), chosen.offsetTop);
}

function prepare(test) {
  for (const element of all(".magnifier", test)) {
    magnifiers.set(element.closest(".comparison"), new Magnifier(element));
  }
  all(".overview .screen, .stage .screen", test).forEach(screen => sizeObserver.observe(screen));
  const notable = all(".step-list li:not([data-status=passed]) a", test).pop();
  const first = notable || all(".step-list a", test).pop();
  if (first) {
    choose(first);
  }
  test.dataset.isPrepared = true;
}

// Shows the test or the step with that id, or else the first test.
function show(id) {
  const target = document.getElementById(id);
  const test = target && target.closest("article") || document.querySelector("article");
  if (!test) {
    return;
  }
  if (test !== currentTest()) {
    choose(document.querySelector(`#tests a[href="#${test.id}"]`));
    window.scrollTo(0, 0);
  }
  if (!test.dataset.isPrepared) {
    prepare(test);
  }
  if (target && target.matches(".step")) {
    choose(test.querySelector(`.step-list a[href="#${id}"]`));
    target.closest(".steps").scrollIntoView({block: "nearest"});
  }
}

// Goes to the next visible link of a list, or with -1 to the previous one.
function advance(list, offset) {
  const links = list ? all("li:not([hidden]) > a", list) : [];
  const index = links.findIndex(link => link.hasAttribute("aria-current"));
  const next = links[index < 0 ? 0 : index + offset];
  if (next) {
    history.replaceState(null, "", next.hash);
    show(next.hash.slice(1));
  }
}

function filter() {
  const words = document.getElementById("search").value.toLowerCase().split(/\s+/);
  const statuses = all(".filters [aria-pressed=true]").map(button => button.dataset.status);
  for (const item of all("#tests li")) {
    const text = item.textContent.toLowerCase();
    item.hidden = statuses.length > 0 && !statuses.includes(item.dataset.status) ||
      !words.every(word => text.includes(word));
  }
  document.getElementById("no-match").hidden = all("#tests li:not([hidden])").length > 0;
  if (document.querySelector("#tests li[hidden] [aria-current]")) {
    advance(document.getElementById("tests"), 1);
  }
}

// A page that is served without HTTPS has no clipboard, but it may copy its selection.
function copy(button) {
  getSelection().selectAllChildren(button.parentElement.querySelector("code"));
  if (document.execCommand("copy")) {
    button.textContent = "Copied";
    setTimeout(() => { button.textContent = "Copy"; }, COPIED_MS);
  }
}

function onClick(event) {
  const link = event.target.closest("a[href^='#']");
  const button = event.target.closest("button");
  if (link && !event.ctrlKey && !event.metaKey && !event.shiftKey) {
    event.preventDefault();
    history.pushState(null, "", link.hash);
    show(link.hash.slice(1));
  } else if (button && button.matches(".copy")) {
    copy(button);
  } else if (button && button.closest(".filters")) {
    button.setAttribute("aria-pressed", button.getAttribute("aria-pressed") !== "true");
    filter();
  }
}

// Gives a key to the comparison that has the focus, or else to the first one in view.
function magnify(key, focused) {
  const comparisons = all("article.current .comparison").filter(item => magnifiers.has(item));
  const chosen = comparisons.find(item => item.contains(focused)) ||
    comparisons.find(item => item.getBoundingClientRect().bottom > innerHeight / 3) ||
    comparisons.pop();
  if (!chosen || !magnifiers.get(chosen).obey(key)) {
    return false;
  }
  chosen.querySelector(".magnifier").scrollIntoView({block: "nearest"});
  return true;
}

// Returns whether the key has a meaning here.
function obey(key, focused) {
  const tests = document.getElementById("tests");
  const search = document.getElementById("search");
  const steps = document.querySelector("article.current .step-list");
  const list = focused === search ? tests : focused.closest("#tests, .step-list");
  const moves = {j: [tests, 1], k: [tests, -1], l: [steps, 1], h: [steps, -1]};
  if (list && (key === "ArrowDown" || key === "ArrowUp")) {
    advance(list, key === "ArrowDown" ? 1 : -1);
  } else if (focused === search) {
    if (key !== "Enter" || !currentTest()) {
      return false;
    }
    currentTest().focus({preventScroll: true});
  } else if (key in moves) {
    advance(...moves[key]);
  } else if (key === "/") {
    search.focus();
  } else {
    return magnify(key, focused);
  }
  return true;
}

document.documentElement.classList.add("has-script");
document.addEventListener("DOMContentLoaded", () => {
  document.addEventListener("click", onClick);
  document.addEventListener("keydown", event => {
    if (!event.ctrlKey && !event.metaKey && !event.altKey && obey(event.key, event.target)) {
      event.preventDefault();
    }
  });
  document.getElementById("search").addEventListener("input", filter);
  window.addEventListener("hashchange", () => show(location.hash.slice(1)));
  show(location.hash.slice(1));
});
