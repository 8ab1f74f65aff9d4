package browser

import (
	"context"
	"encoding/json"
	"fmt"
	"path/filepath"
	"time"

	cdpbrowser "github.com/chromedp/cdproto/browser"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
)

// script fills a JavaScript template's %s with quoted texts.
func script(template string, texts ...string) string {
	quoted := make([]any, len(texts))
	for i, text := range texts {
		encoded, _ := json.Marshal(text) // a string always encodes
		quoted[i] = encoded
	}
	return fmt.Sprintf(template, quoted...)
}

// Open loads an address.
func (p *Page) Open(url string) {
	p.t.Helper()
	Run(p, "opening "+url, chromedp.Navigate(url))
}

// URL returns the page's address.
func (p *Page) URL() string {
	p.t.Helper()
	return Run(p, "reading the address", chromedp.Location())
}

// Await waits until a JavaScript expression is true, across any change of page.
func (p *Page) Await(condition string) {
	p.t.Helper()
	ctx, cancel := context.WithTimeout(p.ctx, patience)
	defer cancel()
	for ctx.Err() == nil {
		// An error here may only mean that the page is being replaced.
		met, err := chromedp.Run(ctx, chromedp.Evaluate[bool](`document.readyState === "complete" && Boolean(`+condition+`)`))
		if err == nil && met {
			return
		}
		time.Sleep(25 * time.Millisecond)
	}
	p.t.Fatalf("waited in vain for %s\n%s shows: %.1500s", condition, p.URL(), Eval[string](p, "document.body.innerText"))
}

// AwaitVisible waits until an element can be seen.
func (p *Page) AwaitVisible(selector string) {
	p.t.Helper()
	p.Await(script(`document.querySelector(%s)?.checkVisibility()`, selector))
}

// AwaitText waits until an element shows a text. No-break spaces count as spaces.
func (p *Page) AwaitText(selector, text string) {
	p.t.Helper()
	p.Await(script(`document.querySelector(%s)?.innerText.replaceAll("\u00a0", " ").includes(%s)`, selector, text))
}

// Text returns what an element shows, with no-break spaces as spaces.
func (p *Page) Text(selector string) string {
	p.t.Helper()
	p.AwaitVisible(selector)
	return Eval[string](p, script(`document.querySelector(%s).innerText.replaceAll("\u00a0", " ")`, selector))
}

// Value returns what a control holds.
func (p *Page) Value(selector string) string {
	p.t.Helper()
	return Eval[string](p, script(`document.querySelector(%s).value`, selector))
}

// Click presses an element with the mouse.
func (p *Page) Click(selector string) {
	p.t.Helper()
	p.Reach(selector)
	p.clickOn(script(`document.querySelector(%s)`, selector))
}

// ClickText presses the first visible link, button, label or fold whose text starts so, or else reaches one in the study form.
func (p *Page) ClickText(text string) {
	p.t.Helper()
	element := script(`[...document.querySelectorAll("a, button, label, summary")].find((e) => e.checkVisibility() && e.innerText.trim().startsWith(%s))`, text)
	inForm := script(`[...document.querySelectorAll("#study :is(button, label, summary)")].find((e) => !e.closest("[hidden]") && e.textContent.trim().startsWith(%s))`, text)
	p.reach("(" + element + " ?? " + inForm + ")")
	p.Await(element)
	p.clickOn(element)
}

func (p *Page) clickOn(element string) {
	p.t.Helper()
	at := p.centre(element)
	Run(p, "clicking "+element, chromedp.MouseClickXY(at[0], at[1]))
}

// centre scrolls to an element and waits, as a person would, until it is still and uncovered.
func (p *Page) centre(element string) [2]float64 {
	p.t.Helper()
	return Eval[[2]float64](p, `(async () => {
		const place = () => { const box = (`+element+`).getClientRects()[0]; return [box.x + box.width / 2, box.y + box.height / 2]; };
		for (let tries = 0; tries < 200; tries++) {
			(`+element+`).scrollIntoView({ block: "center", behavior: "instant" });
			const before = place();
			await new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)));
			if (String(place()) === String(before) && (`+element+`).contains(document.elementFromPoint(...before))) return before;
		}
		throw new Error("the element is covered, or keeps moving");
	})()`)
}

// Fill replaces a field's text as typing would, and leaves the field.
func (p *Page) Fill(selector, text string) {
	p.t.Helper()
	p.Reach(selector)
	Eval[chromedp.Void](p, script(`{ const field = document.querySelector(%s); field.focus(); field.select(); }`, selector))
	if _, err := chromedp.Call(p.ctx, input.InsertText, input.InsertTextParams{Text: text}); err != nil {
		p.t.Fatalf("typing in %s: %v", selector, err)
	}
	Eval[chromedp.Void](p, `document.activeElement.blur()`)
}

// Paste gives a field the event of pasting text into it.
func (p *Page) Paste(selector, text string) {
	p.t.Helper()
	p.Reach(selector)
	Eval[chromedp.Void](p, script(`{
		const field = document.querySelector(%s), clipboardData = new DataTransfer();
		clipboardData.setData("text/plain", %s);
		field.focus();
		field.select();
		field.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
	}`, selector, text))
}

// Choose picks the option of a select that has this label.
func (p *Page) Choose(selector, label string) {
	p.t.Helper()
	p.Reach(selector)
	Eval[chromedp.Void](p, script(`{
		const select = document.querySelector(%s);
		[...select.options].find((option) => option.text === %s).selected = true;
		for (const type of ["input", "change"]) select.dispatchEvent(new Event(type, { bubbles: true }));
	}`, selector, label))
}

// Upload chooses a file in a file input.
func (p *Page) Upload(selector, path string) {
	p.t.Helper()
	absolute, err := filepath.Abs(path)
	if err != nil {
		p.t.Fatal(err)
	}
	Run(p, "uploading "+path, chromedp.SetUploadFiles(chromedp.CSS(selector), []string{absolute}))
}

// Download presses what ClickText would, and returns the path of the file that this saves.
func (p *Page) Download(text string) string {
	p.t.Helper()
	folder := p.t.TempDir()
	_, err := chromedp.CallBrowser(p.ctx, cdpbrowser.SetDownloadBehavior, cdpbrowser.SetDownloadBehaviorParams{
		Behavior: cdpbrowser.SetDownloadBehaviorBehaviorAllow, DownloadPath: folder,
	})
	if err != nil {
		p.t.Fatalf("allowing downloads: %v", err)
	}
	p.ClickText(text)
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); time.Sleep(25 * time.Millisecond) {
		// Chromium gives the file a hidden or temporary name until it is whole.
		if paths, _ := filepath.Glob(filepath.Join(folder, "[^.]*")); len(paths) == 1 && filepath.Ext(paths[0]) != ".crdownload" {
			return paths[0]
		}
	}
	p.t.Fatalf("%q saved no file", text)
	return ""
}

// Hover moves the pointer to the middle of an element.
func (p *Page) Hover(selector string) {
	p.t.Helper()
	p.AwaitVisible(selector)
	at := p.centre(script(`document.querySelector(%s)`, selector))
	Run(p, "hovering over "+selector, chromedp.MouseEvent(chromedp.MouseMoved, at[0], at[1]))
}
