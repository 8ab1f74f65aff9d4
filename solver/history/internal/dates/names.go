package dates

import (
	"strings"

	"github.com/forebay-hydro/forebay/solver/history/internal/word"
)

// monthNames lists each month in English, French, German, Spanish, Italian, Portuguese, Dutch,
// the Nordic languages, Polish, Turkish and Russian.
var monthNames = [12]string{
	"january janvier januar jänner enero gennaio janeiro januari tammikuu styczeń stycznia ocak январь января",
	"february février februar febrero febbraio fevereiro februari helmikuu luty lutego şubat февраль февраля",
	"march mars märz maerz mrz marzo março maart mrt marts maaliskuu marzec marca mart март марта",
	"april avril abril aprile huhtikuu kwiecień kwietnia nisan апрель апреля",
	"may mai mayo maggio maio mei maj maja toukokuu mayıs май мая",
	"june juin juni junio giugno junho kesäkuu czerwiec czerwca haziran июнь июня",
	"july juillet juli julio luglio julho heinäkuu lipiec lipca temmuz июль июля",
	"august août agosto augustus augusti elokuu sierpień sierpnia ağustos август августа",
	"september septembre septiembre settembre setembro syyskuu wrzesień września eylül сентябрь сентября",
	"october octobre oktober octubre ottobre outubro lokakuu październik października ekim октябрь октября",
	"november novembre noviembre novembro marraskuu listopad listopada kasım ноябрь ноября",
	"december décembre dezember diciembre dicembre dezembro desember joulukuu grudzień grudnia aralık декабрь декабря",
}

// months maps every name, and every beginning of three letters or more, to its month. Beginnings
// that two months share, such as "jui", map to 0.
var months = func() map[string]int {
	index := map[string]int{}
	for i, names := range monthNames {
		for name := range word.NewSet(names) {
			letters := []rune(name)
			for n := 3; n <= len(letters); n++ {
				prefix := string(letters[:n])
				if month, seen := index[prefix]; seen && month != i+1 {
					index[prefix] = 0
				} else {
					index[prefix] = i + 1
				}
			}
		}
	}
	index["mar"] = 3 // Finnish November starts the same way, but is written "marras"
	return index
}()

// fillers are words that may stand in a date without changing it: weekdays, ordinals and links.
var fillers = word.NewSet(`t m st nd rd th er de del of the le den г 年 月 日 년 월 일
	monday tuesday wednesday thursday friday saturday sunday mon tue tues wed thu thur thurs fri sat sun
	lundi mardi mercredi jeudi vendredi samedi dimanche lun mer jeu ven sam dim
	montag dienstag mittwoch donnerstag freitag samstag sonntag mo di mi do fr sa so
	lunes martes miércoles jueves viernes sábado domingo lunedì martedì mercoledì giovedì venerdì sabato domenica`)

// Month returns the month that cell names, from 1 to 12, or 0.
func Month(cell string) int {
	if len(cell) > 30 {
		return 0
	}
	return months[word.Fold(strings.TrimSuffix(cell, "."))]
}
