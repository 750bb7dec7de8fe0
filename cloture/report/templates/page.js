const folds = [...document.querySelectorAll("details")];
let shut = [];
addEventListener("beforeprint", () => {
  shut = folds.filter((fold) => !fold.open);
  shut.forEach((fold) => (fold.open = true));
});
addEventListener("afterprint", () => {
  shut.forEach((fold) => (fold.open = false));
  document.body.classList.remove("brief");
});

const unfold = document.getElementById("unfold");
if (unfold && folds.length) {
  const brief = document.getElementById("brief");
  unfold.hidden = brief.hidden = false;
  brief.addEventListener("click", () => {
    document.body.classList.add("brief");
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
