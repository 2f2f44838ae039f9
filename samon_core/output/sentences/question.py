"""What an interval for a difference between two arms shows, whichever analysis it is from."""

from dataclasses import dataclass

from samon_core.output.sentences.wording import arm_name, arm_title
from samon_core.text import plain_number


@dataclass(frozen=True)
class Question:
    """Whether active minus control is above or below the margin. A side is 1, −1, or 0 for neither."""

    active: str
    control: str
    margin: float
    good_sign: int  # of a difference that favours the active arm; 0 if nobody has said

    @property
    def name(self) -> str:
        return f"{arm_title(self.active)} minus {arm_name(self.control)}"

    @property
    def margin_name(self) -> str:
        return plain_number(self.margin) if self.margin else "zero"

    def finding(self, side: int) -> tuple[str, str]:
        """What an interval on this side of the margin shows: as a clause, and as a label for a chart."""
        active, control = arm_name(self.active), arm_name(self.control)
        margin, good = self.margin, self.good_sign
        size, favours = plain_number(abs(margin)), side * good
        if not margin:
            if not side:
                return f"there is no clear difference between {active} and {control}", "no clear difference"
            word = ("better" if favours > 0 else "worse") if good else ("higher" if side > 0 else "lower")
            return f"{active} is {word} than {control}", word
        if not good:
            place = {1: "above", -1: "below", 0: "not clearly above or below"}[side]
            return (
                f"{active} minus {control} is {place} {plain_number(margin)}",
                f"{place} {plain_number(margin)}",
            )
        if margin * good < 0:
            return {
                1: (f"{active} is non-inferior to {control} (margin {size})", "non-inferior"),
                0: (f"{active} is not shown to be non-inferior to {control} (margin {size})", "not shown"),
                -1: (f"{active} is worse than {control} by more than {size}", "inferior"),
            }[favours]
        return {
            1: (f"{active} is better than {control} by more than {size}", f"better by over {size}"),
            0: (f"{active} may or may not be better than {control} by {size}", "not clear"),
            -1: (f"{active} is not better than {control} by as much as {size}", f"falls short of {size}"),
        }[favours]

    def region_name(self, side: int) -> str:
        """For a contour plot: in two lines, the first saying of what it speaks."""
        words = self.finding(side)[1]
        if self.margin and not self.good_sign:
            return f"difference\n{words}" if side else "not clear"
        if side:
            return f"{arm_title(self.active)}\n{words}"
        if not self.margin:
            return "no clear\ndifference"
        return "non-inferiority\nnot shown" if self.margin * self.good_sign < 0 else words
