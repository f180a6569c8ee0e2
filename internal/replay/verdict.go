package replay

import (
	"fmt"
	"time"

	"github.com/foresail-dev/foresail/internal/series"
)

const (
	// worthInstalling is the share of the tuned HPA's loss under which a new operator is worth its upkeep.
	worthInstalling = 0.95
	// The gain must show on leastDays days, and be absent on no more than one in badDayOneIn.
	leastDays, badDayOneIn = 2, 5
)

// verdict says whether Foresail beats the tuned HPA. Resolution is the time between the input's rows.
func verdict(s *Simulation, resolution, startup time.Duration) string {
	ours, tuned := s.Foresail, s.TunedHPA
	days := len(ours.LossByDay)
	won := 0
	for day, loss := range ours.LossByDay {
		if loss < tuned.LossByDay[day] {
			won++
		}
	}
	ratio := ours.Loss / tuned.Loss
	gains := ratio < worthInstalling
	comparison := compare(ratio, tuned.Setting)

	var text string
	switch {
	case s.TooCoarse:
		text = fmt.Sprintf("The input is too coarse to judge a start-up of %s: its rows are %s apart, and hide the changes that "+
			"decide the race. As a first hint, %s.", series.FormatDuration(startup), series.FormatDuration(resolution), comparison)
	case !gains:
		text = fmt.Sprintf("HPA is enough for this workload: %s.", comparison)
	case days < leastDays:
		text = fmt.Sprintf("The test is too short to tell: %s, but over less than %d days. Pass an earlier --test-from.", comparison, leastDays)
	case badDayOneIn*(days-won) > days:
		text = fmt.Sprintf("The gain does not hold: %s, but it is lower on only %d of %d days.", comparison, won, days)
	default:
		text = fmt.Sprintf("Foresail is worth it for this workload: %s, and lower on %d of %d days. "+
			"It has %.4g idle pod-hours against %.4g, and %.3g unserved against %.3g.",
			comparison, won, days, ours.IdleHours, tuned.IdleHours, ours.ShortHours, tuned.ShortHours)
	}
	if s.Oracle.ShortHours > 0 {
		text += " Demand outgrew --max-replicas at times, which no policy can mend."
	}
	if !gains && days < leastDays {
		text += " The test is short, so take this with care."
	}
	return text
}

// compare puts the ratio of Foresail's loss to the tuned HPA's into words.
func compare(ratio float64, setting string) string {
	rival := fmt.Sprintf("an HPA tuned in hindsight (%s)", setting)
	switch {
	case ratio < worthInstalling:
		return fmt.Sprintf("Foresail's loss is %.0f%% lower than that of %s", 100*(1-ratio), rival)
	case ratio > 1/worthInstalling:
		return fmt.Sprintf("the loss of %s is %.0f%% lower than Foresail's", rival, 100*(1-1/ratio))
	default:
		return rival + " does about as well as Foresail"
	}
}
