// @ts-check
/** @param {Element} player */
function start(player) {
  const steps = [...player.querySelectorAll("li")];
  const slider = /** @type {HTMLInputElement} */ (player.querySelector("input"));
  const counter = /** @type {HTMLOutputElement} */ (player.querySelector("output"));
  const play = /** @type {HTMLButtonElement} */ (player.querySelector("[data-play]"));
  let timer = 0;
  /** @param {number} wanted */
  function show(wanted) {
    const at = Math.max(0, Math.min(steps.length - 1, wanted));
    const { cells = "", nodes = "0" } = steps[at].dataset;
    slider.value = String(at);
    counter.value = `step ${at + 1} of ${steps.length}`;
    steps.forEach((step, i) => (step.className = i > at ? "later" : i === at ? "now" : ""));
    steps[at].parentElement?.scrollTo(0, steps[at].offsetTop - 90);
    player.querySelectorAll("[data-cell]").forEach((cell, i) => {
      cell.setAttribute("class", cells[i] === "1" ? "on" : cells[i] === "0" ? "off" : "");
    });
    player.querySelectorAll("[data-node]").forEach((node, i) => {
      node.classList.toggle("later", i > Number(nodes));
      node.classList.toggle("now", i === Number(nodes));
    });
    if (timer && at === steps.length - 1) play.click();
  }
  play.onclick = () => {
    clearInterval(timer);
    timer = timer ? 0 : setInterval(() => show(Number(slider.value) + 1), 700);
    play.textContent = timer ? "Pause" : "Play";
  };
  player.querySelectorAll("[data-go]").forEach((button) => {
    button.addEventListener("click", () => show(Number(slider.value) + Number(button.getAttribute("data-go"))));
  });
  steps.forEach((step, i) => step.addEventListener("click", () => show(i)));
  slider.max = String(steps.length - 1);
  slider.oninput = () => show(Number(slider.value));
  if (steps.length) show(0);
}
document.querySelectorAll(".qa-player").forEach(start);
document.getElementById("theme")?.addEventListener("click", () => {
  const style = document.documentElement.style;
  const dark = style.colorScheme ? style.colorScheme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  style.colorScheme = dark ? "light" : "dark";
});
