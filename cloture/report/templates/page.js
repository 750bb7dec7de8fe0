const folds = [...document.querySelectorAll("details")];
let shut = [];
addEventListener("afterprint", () => shut.splice(0).forEach((fold) => (fold.open = false)));

const unfold = document.getElementById("unfold");
if (unfold && folds.length) {
  const whole = document.getElementById("whole");
  unfold.hidden = whole.hidden = false;
  whole.addEventListener("click", () => {
    shut = folds.filter((fold) => !fold.open);
    shut.forEach((fold) => (fold.open = true));
    print();
  });
  unfold.addEventListener("click", () => {
    const open = unfold.getAttribute("aria-pressed") !== "true";
    unfold.setAttribute("aria-pressed", open);
    folds.forEach((fold) => (fold.open = open));
  });
}

const links = [...document.querySelectorAll("nav .contents a")];
function markCurrent() {
  const reached = links.filter((link) => document.querySelector(link.hash).getBoundingClientRect().top < 160);
  links.forEach((link) => link.classList.toggle("current", link === reached.at(-1)));
}
addEventListener("scroll", markCurrent, { passive: true });
markCurrent();
