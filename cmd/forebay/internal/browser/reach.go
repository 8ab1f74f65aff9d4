package browser

import "github.com/chromedp/chromedp"

// Reach waits for an element and, if it is in the study form, opens its step and its folds with the mouse.
func (p *Page) Reach(selector string) {
	p.t.Helper()
	p.reach(script(`document.querySelector(%s)`, selector))
	p.AwaitVisible(selector)
}

func (p *Page) reach(element string) {
	p.t.Helper()
	p.Await(element + ` && !document.querySelector("#study[inert]")`)
	// The way in is the link to the step, and then each closed fold from the outside in.
	way := `((target) => {
		const step = target.closest(".step");
		if (step && !step.checkVisibility()) return document.querySelector('.steps a[href="#' + step.id + '"]');
		const isInside = (fold) => fold.contains(target) && !fold.firstElementChild.contains(target);
		return [...document.querySelectorAll("#study details:not([open])")].find(isInside)?.firstElementChild;
	})(` + element + `)`
	for range 8 {
		if !Eval[bool](p, `Boolean(`+way+`?.checkVisibility())`) {
			return
		}
		p.clickOn(way)
	}
}

// Press holds the mouse down on an element until a JavaScript expression is true, and lets go without moving it.
func (p *Page) Press(selector, until string) {
	p.t.Helper()
	at := p.centre(script(`document.querySelector(%s)`, selector))
	Run(p, "pressing "+selector, chromedp.MouseEvent(chromedp.MousePressed, at[0], at[1], chromedp.ButtonLeft, chromedp.ClickCount(1)))
	p.Await(until)
	Run(p, "releasing "+selector, chromedp.MouseEvent(chromedp.MouseReleased, at[0], at[1], chromedp.ButtonLeft, chromedp.ClickCount(1)))
}
