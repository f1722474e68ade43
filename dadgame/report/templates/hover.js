const details = document.getElementById("details");

function show(event) {
  const text = event.target.dataset?.details;
  details.hidden = !text;
  if (!text) return;
  details.textContent = text;
  const box = event.target.getBoundingClientRect();
  const x = event.clientX ?? box.left + box.width / 2;
  const y = event.clientY ?? box.top + box.height / 2;
  const page = document.documentElement;
  const left = Math.min(x + 14, page.clientWidth - details.offsetWidth - 6);
  const fitsBelow = y + 16 + details.offsetHeight < page.clientHeight;
  details.style.left = `${scrollX + Math.max(left, 0)}px`;
  details.style.top = `${scrollY + (fitsBelow ? y + 16 : y - 10 - details.offsetHeight)}px`;
}

for (const kind of ["pointermove", "pointerdown", "focusin"]) document.addEventListener(kind, show);
