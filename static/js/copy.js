// Buttons with data-copy put that text on the clipboard. Browsers offer one only to secure pages.
for (const button of document.querySelectorAll("[data-copy]")) {
  button.hidden = !navigator.clipboard;
  button.addEventListener("click", () => {
    navigator.clipboard.writeText(button.dataset.copy).then(
      () => (button.textContent = "Copied"),
      () => (button.textContent = "Select the link to copy it"),
    );
  });
}
