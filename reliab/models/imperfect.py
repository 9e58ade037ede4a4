"""Policies in which the repair, or the repairman, can fail too."""

from collections.abc import Iterator
from typing import ClassVar

from reliab.models.parameters import parameter
from reliab.models.policy import Move
from reliab.models.vacations import MultipleVacationInterruption, Vacation, WorkingVacation


class UnreliableService(MultipleVacationInterruption):
    """Interrupted working vacations, where every repair is checked and done again if it fails the check."""

    name = "unreliable-service"
    pauses_vacations = True
    AWAY, AWAY_CHECKING, BUSY, CHECKING = range(4)
    phases: ClassVar = {
        AWAY_CHECKING: "checking, on vacation",
        AWAY: "on vacation",
        BUSY: "repairing",
        CHECKING: "checking",
    }
    check_pass_rate: float = parameter("β_1", "rate at which a check passes")
    check_fail_rate: float = parameter("β_2", "rate at which a check fails")

    def moves(self, phase: int, failed: int) -> Iterator[Move]:
        if phase == self.AWAY and failed:
            yield Move(self.AWAY_CHECKING, failed, self.vacation_repair_rate)
            yield Move(self.BUSY, failed, self.vacation_end_rate)
        elif phase == self.AWAY_CHECKING:
            yield Move(self.AWAY, failed, self.check_fail_rate)
            yield Move(self.BUSY if self.is_called_back(failed) else self.AWAY, failed - 1, self.check_pass_rate)
        elif phase == self.BUSY:
            yield Move(self.CHECKING, failed, self.repair_rate)
        elif phase == self.CHECKING:
            yield Move(self.BUSY, failed, self.check_fail_rate)
            yield Move(self.BUSY if failed > 1 else self.AWAY, failed - 1, self.check_pass_rate)


class WorkingBreakdown(WorkingVacation):
    """Working vacations for a repairman who breaks down, and may need a second attempt to recover."""

    name = "working-breakdown"
    pauses_vacations = True
    AWAY_RETRY, NORMAL, AWAY, AWAY_BROKEN, BROKEN, RETRY = range(6)
    phases: ClassVar = {
        AWAY_RETRY: "second recovery, on vacation",
        AWAY_BROKEN: "broken down, on vacation",
        AWAY: "on vacation",
        NORMAL: "normal work",
        BROKEN: "broken down",
        RETRY: "second recovery",
    }
    start_phase = NORMAL
    repair_rate: float = parameter("μ", "repair rate")
    vacation_start_rate: float = parameter("ε", "rate at which an idle repairman leaves")
    breakdown_repair_rate: float = parameter("μ_2", "repair rate while broken down")
    breakdown_rate: float = parameter("α", "repairman's breakdown rate")
    recovery_rate: float = parameter("β", "repairman's recovery rate")
    recovery_prob: float = parameter("σ", "chance that recovery succeeds", "probability")
    second_recovery_rate: float = parameter("β_0", "rate of a second recovery")
    vacation_breakdown_rate: float = parameter("α_v", "breakdown rate on vacation")
    vacation_recovery_rate: float = parameter("β_v", "recovery rate on vacation")
    vacation_recovery_prob: float = parameter("σ_v", "chance that recovery succeeds on vacation", "probability")
    vacation_second_recovery_rate: float = parameter("β_e", "rate of a second recovery on vacation")

    def moves(self, phase: int, failed: int) -> Iterator[Move]:
        if phase == self.NORMAL:
            yield Move(self.BROKEN, failed, self.breakdown_rate)
            if failed:
                yield Move(phase, failed - 1, self.repair_rate)
            else:
                yield Move(self.AWAY, failed, self.vacation_start_rate)
        elif phase == self.BROKEN:
            yield Move(self.NORMAL, failed, self.recovery_prob * self.recovery_rate)
            yield Move(self.RETRY, failed, (1 - self.recovery_prob) * self.recovery_rate)
            if failed:
                yield Move(phase, failed - 1, self.breakdown_repair_rate)
        elif phase == self.RETRY:
            yield Move(self.NORMAL, failed, self.second_recovery_rate)
        elif phase == self.AWAY:
            yield Move(self.AWAY_BROKEN, failed, self.vacation_breakdown_rate)
            if failed:
                yield Move(self.NORMAL, failed, self.vacation_end_rate)
                yield Move(phase, failed - 1, self.vacation_repair_rate)
        elif phase == self.AWAY_BROKEN:
            yield Move(self.AWAY, failed, self.vacation_recovery_prob * self.vacation_recovery_rate)
            yield Move(self.AWAY_RETRY, failed, (1 - self.vacation_recovery_prob) * self.vacation_recovery_rate)
        else:
            yield Move(self.AWAY, failed, self.vacation_second_recovery_rate)


class TwoServers(Vacation):
    """One repairman who can break down, and a second who returns from vacation when the queue is long."""

    name = "two-servers"
    pauses_vacations = True
    FIRST, BROKEN, BOTH, OPTIONAL = range(4)
    phases: ClassVar = {
        BROKEN: "server 1 broken down",
        FIRST: "server 1 alone",
        BOTH: "both servers",
        OPTIONAL: "optional service",
    }
    repair_rate: float = parameter("μ_1", "repair rate")
    threshold: int = parameter("N", "failed units at which server 2 helps", "count", minimum=1)
    second_repair_rate: float = parameter("μ_2", "repair rate of server 2")
    optional_repair_rate: float = parameter("μ′_2", "rate of the optional service")
    finish_prob: float = parameter("p", "chance that no optional service is needed", "probability")
    breakdown_rate: float = parameter("α", "repairman's breakdown rate")
    recovery_rate: float = parameter("β", "repairman's recovery rate")

    def moves(self, phase: int, failed: int) -> Iterator[Move]:
        after_repair = self.BOTH if failed > self.threshold else self.FIRST
        if phase == self.FIRST:
            yield Move(self.BROKEN, failed, self.breakdown_rate)
            if failed:
                yield Move(self.FIRST, failed - 1, self.repair_rate)
            if failed >= self.threshold:
                yield Move(self.BOTH, failed, self.vacation_end_rate)
        elif phase == self.BROKEN:
            yield Move(self.FIRST, failed, self.recovery_rate)
        elif phase == self.BOTH:
            yield Move(after_repair, failed - 1, self.repair_rate + self.finish_prob * self.second_repair_rate)
            yield Move(self.OPTIONAL, failed, (1 - self.finish_prob) * self.second_repair_rate)
        else:
            yield Move(after_repair, failed - 1, self.optional_repair_rate)
