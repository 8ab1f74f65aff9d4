// A range follows its parameter: it takes that one's unit, and values that suit it.
for (const range of document.querySelectorAll(".sweep-range")) {
  const select = range.querySelector("select");
  const showUnit = () => range.querySelectorAll(".unit").forEach((unit) => (unit.textContent = select.selectedOptions[0].dataset.unit ?? ""));
  select.addEventListener("change", () => {
    showUnit();
    for (const input of range.querySelectorAll("input")) input.value = select.selectedOptions[0].dataset[input.name.split(".").pop()] ?? "";
    range.querySelectorAll(".error").forEach((error) => error.remove());
    for (const field of range.querySelectorAll("[aria-invalid]")) {
      field.removeAttribute("aria-invalid");
      field.removeAttribute("aria-describedby");
    }
  });
  addEventListener("pageshow", showUnit); // Back restores the choice, and not the labels
}
