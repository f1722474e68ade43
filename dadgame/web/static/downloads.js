// Saves the plan, the scenario or the report through the browser.

import { request } from "./connection.js";
import { element } from "./dom.js";

export function setUpDownloads(connection, complain) {
  for (const button of document.querySelectorAll("[data-download]")) {
    const name = button.dataset.download, text = button.textContent;
    button.onclick = async () => {
      if (button.textContent !== text) return;
      button.textContent = "Preparing…";
      try {
        await connection.delivered;
        const href = URL.createObjectURL(await (await request(`download/${name}`)).blob());
        element("a", { href, download: name }).click();
        setTimeout(() => URL.revokeObjectURL(href), 60_000);
        complain("");
      } catch (error) {
        complain(error.message);
      }
      button.textContent = text;
    };
  }
}
