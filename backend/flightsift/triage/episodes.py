"""Join a flight's findings into episodes, so that one happening is told once."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from flightsift.detectors import Finding, Lane, Level, Nature
from flightsift.recording.catalogue import CATALOGUE, System
from flightsift.wording import as_clause

_WEIGHT_OF_A_LEVEL = {Level.POSSIBLE: 1.0, Level.PROBABLE: 1.4}
_NEAR_S = 20
_FINAL_S = 120
_MOST_ALSO = 2
_SAME_FAMILY = {"glide_slope": "height"}
_GO_AROUNDS = ("go_around", "high_go_around")
_UNUSUAL_IN_A_GLIDE = ("height", "vertical_speed", "rpm", "fuel_flow")
_FOLLOWS_FROM_A_GLIDE = {*_UNUSUAL_IN_A_GLIDE, "airspeed", "pitch", "roll", "egt", "cht"}


@dataclass(frozen=True)
class Episode:
    """The findings about one happening. The best explanation comes first, and the rest is evidence.

    It is `practised` if a manoeuvre on record accounts for it.
    """

    findings: Sequence[Finding]
    practised: bool = False

    @property
    def lead(self) -> Finding:
        return self.findings[0]

    @property
    def lane(self) -> Lane:
        return Lane.RECORD if self.practised else Lane(self.lead.lane)

    @property
    def urgent(self) -> bool:
        return self.lane is not Lane.RECORD and self.lead.urgent

    @property
    def weight(self) -> float:
        """The weight of its heaviest finding or, if urgent, at least its lead's score."""
        if self.lane is Lane.RECORD:
            return 0.0
        if self.urgent:
            return max(self.lead.score, weight_of(self.lead))
        return max(map(weight_of, self.findings))

    @property
    def other_weight(self) -> float:
        """The greatest weight among its findings that are about other parameters than its lead."""
        others = [each for each in self.findings if _family(each) != _family(self.lead)]
        return 0.0 if self.lane is Lane.RECORD else max(map(weight_of, others), default=0.0)

    @property
    def marked(self) -> bool:
        return self.lead.nature == Nature.MARK

    def kind(self, titles: Mapping[str, str]) -> str:
        """Return a few words for what episodes like this one have in common, such as "Hard
        landing".

        `titles` are the detectors' titles by name, for a finding that gives no kind of its own.
        """
        lead = self.lead
        labels = [CATALOGUE[name].label for name in lead.quantities] or lead.parameters
        return lead.kind or ": ".join([titles.get(lead.detector, lead.detector), *labels[:1]])

    @property
    def fault(self) -> str | None:
        """The faulty parameter, if the episode is a fault. It identifies that fault on other
        flights.
        """
        named = self.lead.quantities or self.lead.parameters
        return named[0] if named and self.lane in (Lane.MAINTENANCE, Lane.DATA) else None

    @property
    def rarity(self) -> str:
        alike = (each for each in self.findings if _family(each) == _family(self.lead))
        return next((each.rarity for each in alike if each.rarity), "")

    @property
    def headline(self) -> str:
        """The lead's sentence, followed by whatever else in the episode merits a review."""
        told, also = {_family(self.lead)}, []
        for each in self.findings[1:]:
            weighty = each.urgent if self.urgent else weight_of(each) >= 1
            misread = self.lead.nature == Nature.FAULTY_SENSOR and bears_on(self.lead, each)
            is_news = not misread and (self.urgent or _family(each) not in told)
            if weighty and is_news and each.nature != Nature.SYMPTOM:
                told.add(_family(each))
                also.append(as_clause(each.kind if each.event and each.kind else each.summary))
        more = f" Also {'; '.join(also[:_MOST_ALSO])}." if also else ""
        return self.lead.summary + (more or self._beyond_the_event)

    @property
    def _beyond_the_event(self) -> str:
        """The further deviations from peers, where an event leads that names only the first of
        them.
        """
        for each in self.findings[1:] if self.lead.event and not self.urgent else ():
            if each.sequel and weight_of(each) >= 1:
                return f" Against its peers: {each.sequel}"
        return ""


def weight_of(finding: Finding) -> float:
    """Return a finding's weight. If its detector gave none, the weight follows from its level.

    An urgent finding always weighs enough for a review.
    """
    if finding.nature == Nature.MARK:
        return 1.0
    given = _WEIGHT_OF_A_LEVEL.get(finding.level, 0) if finding.weight is None else finding.weight
    return max(given, 1.0) if finding.urgent else given


def bears_on(fault: Finding, finding: Finding) -> bool:
    """Whether a sensor fault is in the parameter that a finding is mainly about, at about that
    time.
    """
    return _near(fault, finding, 5) and not set(fault.parameters).isdisjoint(finding.parameters[:1])


def faulty_sensor_behind(finding: Finding, others: Iterable[Finding]) -> Finding | None:
    """Return the worst sensor fault that may have made a flight seem to differ from its peers."""
    faults = (f for f in others if f.nature == Nature.FAULTY_SENSOR and bears_on(f, finding))
    compared = finding.nature == Nature.DEVIATION
    return max(faults, key=lambda fault: fault.score, default=None) if compared else None


def telling_order(finding: Finding) -> tuple[bool | str | float, ...]:
    """Return the key that sorts a flight's findings for a list.

    The gravest go first, and what happened before what it did to the sensors. Scores compare only
    within a detector.
    """
    gravity = not finding.urgent, finding.level != Level.PROBABLE
    nature = finding.nature == Nature.SYMPTOM, finding.nature != Nature.DEVIATION
    return *gravity, *nature, finding.detector, -finding.score


def episodes_of(findings: Sequence[Finding], record: Sequence[Finding] = ()) -> list[Episode]:
    """Group a flight's findings into episodes, one for each happening, and return the worst first.

    `record` holds the flight's manoeuvres, which can account for a finding.
    """
    groups: list[list[Finding]] = []
    for finding in sorted(findings, key=_strength, reverse=True):
        host = next((g for g in groups if _belongs(finding, g)), None)
        if host is None:
            groups.append([finding])
        else:
            host.append(finding)
    episodes = [
        Episode(_explanation_first(group), all(_is_practised(each, record) for each in group))
        for group in groups
    ]
    return sorted(episodes, key=lambda each: (not each.urgent, -each.weight))


def _strength(finding: Finding) -> tuple[float | str, ...]:
    gravity = finding.score if finding.urgent else 0
    worst = gravity, finding.nature != Nature.SYMPTOM, weight_of(finding), -finding.start_s
    return *worst, finding.detector, finding.event or "", *finding.parameters


def _near(one: Finding, other: Finding, within_s: float) -> bool:
    return one.start_s - within_s <= other.end_s and other.start_s - within_s <= one.end_s


def _family(finding: Finding) -> str:
    families = [CATALOGUE[name].family for name in finding.quantities]
    family = "".join((families or finding.parameters)[:1])
    return _SAME_FAMILY.get(family, family)


def _of_the_engine(finding: Finding) -> bool:
    return any(CATALOGUE[name].system is System.ENGINE for name in finding.quantities[:1])


def _belongs(finding: Finding, group: list[Finding]) -> bool:
    """Whether a finding belongs to the episode of these findings.

    It must be close in time to the strongest of them, so that a long fault cannot join unrelated
    ones.
    """
    first = group[0]
    if any(each.nature == Nature.MARK or each.lane == Lane.RECORD for each in (finding, first)):
        return False
    if first.urgent:
        return any(_near(finding, each, _NEAR_S) for each in group if each.urgent) and (
            finding.lane == Lane.SAFETY or finding.start_s >= first.start_s - _NEAR_S
        )
    if Nature.FAULTY_SENSOR in (finding.nature, first.nature):
        fault, other = (
            (finding, first) if finding.nature == Nature.FAULTY_SENSOR else (first, finding)
        )
        return bears_on(fault, other)
    if finding.lane == first.lane == Lane.MAINTENANCE and finding.quantities[:1]:
        # A sick engine shows in several parameters, and one parameter at several times.
        both = _of_the_engine(finding) and _of_the_engine(first) and _near(finding, first, _NEAR_S)
        return both or finding.quantities[:1] == first.quantities[:1]
    if _led_to_instability(finding, first) or _led_to_instability(first, finding):
        return True
    if not _near(finding, first, _NEAR_S):
        return False
    if finding.nature == Nature.SYMPTOM and first.lane == Lane.SAFETY:
        lasted, flown = (each.end_s - each.start_s for each in (finding, first))
        return lasted <= flown + 6 * _NEAR_S
    shared = not set(finding.parameters[:2]).isdisjoint(first.parameters[:2])
    return shared or (finding.lane == first.lane == Lane.SAFETY and not _is_passing(finding, first))


def _led_to_instability(cause: Finding, result: Finding) -> bool:
    """Whether `result` is an unstable approach, and `cause` the flying in the two minutes before
    it. Such an event is dated by its last fault, but sums up what came earlier.
    """
    flown = cause.lane == Lane.SAFETY and not _is_passing(cause)
    return flown and result.event == "unstable" and 0 <= result.start_s - cause.end_s <= _FINAL_S


def _is_passing(*findings: Finding) -> bool:
    """Whether any finding is a close pass. That is about another aircraft, so it stands apart."""
    return any(each.event == "proximity" for each in findings)


def _explanation_first(group: list[Finding]) -> list[Finding]:
    """Order an episode's findings so that the likeliest cause comes first.

    A clear sensor fault goes first. Then comes an outside cause, or an event, that is about the
    same parameters as the strongest finding.
    """
    first = group[0]

    def explains(finding: Finding) -> int:
        if finding.nature == Nature.FAULTY_SENSOR:
            return 3 if finding.level == Level.PROBABLE else -1
        if _family(finding) != _family(first) or weight_of(finding) < 1:
            return 0
        return 2 if finding.nature == Nature.CAUSE else 1 if finding.event else 0

    return group if first.urgent else sorted(group, key=explains, reverse=True)


def _is_practised(finding: Finding, record: Sequence[Finding]) -> bool:
    """Whether a manoeuvre accounts for a finding. None accounts for a named event, whose limit
    holds in practice too.
    """
    return not finding.event and any(_accounts_for(each, finding) for each in record)


def _accounts_for(manoeuvre: Finding, finding: Finding) -> bool:
    """Whether a go-around or a practice glide explains a finding.

    A baseline has seen few go-arounds, so it blames a sensor for the flying that follows one. A
    fault that began earlier, or a fault of the engine, is not explained.
    """
    if manoeuvre.event in _GO_AROUNDS:
        begins = manoeuvre.start_s - _NEAR_S <= finding.start_s <= manoeuvre.end_s + _NEAR_S
        return begins and finding.nature == Nature.SYMPTOM and not _of_the_engine(finding)
    gliding = manoeuvre.event == "simulated_engine_failure" and _near(finding, manoeuvre, 0)
    told = {CATALOGUE[name].family for name in finding.quantities[1:]}
    return gliding and _family(finding) in _UNUSUAL_IN_A_GLIDE and told <= _FOLLOWS_FROM_A_GLIDE


def overlapping_fault(summary: str) -> str:
    """Return the sentence that tells of a sensor fault beside an unusual approach."""
    return f"A sensor fault overlaps this, and may be the cause: {summary}"
