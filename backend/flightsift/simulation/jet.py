"""What a twin-engined regional jet's recorder would write along a trajectory.

Parameters carry DASHlink's names, rates and conventions, so that a simulated file takes the same
path through the product as a real one.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from flightsift.recording import Array
from flightsift.recording.angles import wrap_180
from flightsift.recording.units import FEET_PER_METRE, KNOTS_PER_METRE_PER_S
from flightsift.simulation.channel import Channel
from flightsift.simulation.noise import smooth, wander
from flightsift.simulation.plan import Anomaly, FlightPlan
from flightsift.simulation.trajectory import RATE_HZ, Trajectory
from flightsift.simulation.turbulence import respond

_G = 9.80665
_DROPOUT = -3.375


def _rate(values: Array, smoothing_s: float) -> Array:
    return smooth(np.gradient(values) * RATE_HZ, smoothing_s * RATE_HZ)


class Jet:
    def __init__(self, plan: FlightPlan, path: Trajectory, rng: np.random.Generator) -> None:
        self.plan, self.path, self.rng = plan, path, rng
        t = path.times
        self.airborne = ((t > path.lift_off_s) & (t < path.touchdown_s)).astype(np.float64)
        self.flying = smooth(self.airborne, 1.5 * RATE_HZ)
        self.gustiness = rng.uniform(0.7, 1.3)
        self.weight = rng.normal(1, 0.03)
        self.temperature_c = rng.normal(14, 4) - 0.002 * path.altitude_ft
        self.speed_ms = np.maximum(path.true_airspeed_kt, 40) / KNOTS_PER_METRE_PER_S
        self.climb_ms = _rate(path.altitude_ft, 0.6) / FEET_PER_METRE
        self.acceleration_g = _rate(path.ground_speed_kt, 2) / KNOTS_PER_METRE_PER_S / _G
        turn_rate = np.radians(_rate(path.track_deg, 1.5))
        self.roll = self.flying * (
            np.degrees(np.arctan(self.speed_ms * turn_rate / _G)) + self._gust(0.8, 3)
        )
        lift = self.weight * (122 / np.maximum(path.airspeed_kt, 100)) ** 2
        self.attack = self.flying * (13 * lift - 8.5 * path.flap - 1 + self._gust(0.25, 2))
        self.pitch = self.attack + np.degrees(self.climb_ms / self.speed_ms) + self._gust(0.1, 4)

    def channels(self) -> dict[str, Channel]:
        """Return the jet's motion, navigation, control, engine and clock channels, by name."""
        channels = self._motion() | self._navigation() | self._controls() | self._engines()
        for name, change in self._rough_air().items():
            values = channels[name].values
            shaken = np.where(values == _DROPOUT, values, values + self.flying * change)
            channels[name] = replace(channels[name], values=shaken)
        return channels | self._clock()

    def _rough_air(self) -> dict[str, Array]:
        if (patch := self.plan.rough_air) is None:
            return {}
        speed_ms = float(np.interp(patch.start_s, self.path.times, self.speed_ms))
        rng = np.random.default_rng([self.plan.seed, 1])
        air = respond(rng, patch.intensity(self.path.times), RATE_HZ, speed_ms)
        return {
            **dict.fromkeys(("CAS", "TAS"), air.airspeed_kt),
            **dict.fromkeys(("ALTR", "IVV"), air.climb_fpm),
            "VRTG": air.load_g,
            "LATG": air.sideways_g,
            "AOAC": air.attack,
            "PTCH": air.pitch,
            "ROLL": air.roll,
            "SAT": air.temperature_c,
            "AIL_1": -0.6 * air.roll,
            "ELEV_1": 1.2 * air.pitch,
            "RUDD": 0.8 * air.sideslip,
        }

    def _noise(self, size: float, period_s: float) -> Array:
        return size * wander(self.rng, len(self.path.times), period_s * RATE_HZ)

    def _gust(self, size: float, period_s: float) -> Array:
        return self.gustiness * self._noise(size, period_s)

    def _motion(self) -> dict[str, Channel]:
        path = self.path
        since_touchdown = np.maximum(path.times - path.touchdown_s, 0)
        bump = (
            self.rng.uniform(0.5, 1.0) * np.exp(-2 * since_touchdown) * np.sin(4 * since_touchdown)
        )
        load = 1 / np.cos(np.radians(self.roll)) + _rate(self.climb_ms, 1) / _G + 0.5 * bump
        load += self.flying * self._gust(0.018, 0.6)
        load[self.rng.random(len(load)) < 0.01] = _DROPOUT
        airspeed = path.airspeed_kt + self.flying * self._gust(0.8, 2)
        cold = self.rng.normal(0, 0.02) * path.height_ft
        baro = path.altitude_ft + cold + self.rng.normal(0, 12) + self._noise(1.5, 2)
        climb_fpm = self.climb_ms * FEET_PER_METRE * 60
        return {
            "BAL1": Channel(baro, 4, "FEET", 1),
            "ALT": Channel(baro + self.rng.normal(0, 150), 4, "FEET", 1),
            "CAS": Channel(np.where(airspeed < 30, 0, airspeed), 4, "KNOTS", 0.0625),
            "TAS": Channel(path.true_airspeed_kt, 4, "KNOTS", 0.0625),
            "GS": Channel(path.ground_speed_kt * (1 + self._noise(0.002, 200)), 4, "KNOTS", 0.125),
            "ALTR": Channel(climb_fpm + self._gust(25, 2), 4, "FT/MIN", 16),
            "IVV": Channel(climb_fpm + self._noise(10, 40), 16, "FT/MIN", 1),
            "PTCH": Channel(self.pitch, 8, "DEG", 0.011),
            "ROLL": Channel(self.roll, 8, "DEG", 0.011),
            "AOAC": Channel(self.attack, 4, "DEG", 0.044),
            "VRTG": Channel(load, 8, "G", 0.001),
            "LATG": Channel(self.flying * self._gust(0.008, 1), 4, "G", 0.002),
            "LONG": Channel(self.acceleration_g + np.sin(np.radians(self.pitch)), 4, "G", 0.001),
        }

    def _navigation(self) -> dict[str, Channel]:
        path = self.path
        crosswind = path.wind_kt * np.sin(np.radians(path.wind_from_deg - path.track_deg))
        crab = self.flying * np.degrees(crosswind / np.maximum(path.true_airspeed_kt, 100))
        return {
            "TH": Channel(wrap_180(path.track_deg + crab), 4, "DEG", 0.011),
            "TRK": Channel(wrap_180(path.track_deg + self._noise(0.1, 200)), 4, "DEG", 0.011),
            "WS": Channel(np.maximum(path.wind_kt + self._gust(1, 10), 0), 1, "KNOTS", 1),
            "WD": Channel(wrap_180(path.wind_from_deg + self._gust(5, 10)), 1, "DEG", 0.7),
            "SAT": Channel(self.temperature_c, 1, "DEG", 0.25),
        }

    def _controls(self) -> dict[str, Channel]:
        path = self.path
        aileron = 1.5 * _rate(self.roll, 0.3)
        elevator = -0.5 * self.attack - 2 * _rate(self.pitch, 0.3) + self._gust(0.3, 1.5)
        unloaded = self.airborne * (path.gear > 0.99)
        weight_off = (path.times > path.lift_off_s) & (path.times < path.touchdown_s + 2.5)
        braking = (path.times > path.touchdown_s) & (path.ground_speed_kt > 20)
        surplus = smooth(self._thrust(), 20 * RATE_HZ) < -0.03
        airbrake = smooth((braking | (surplus & (self.airborne > 0))).astype(float), RATE_HZ)
        return {
            "AIL_1": Channel(82 + aileron, 1, "DEG", 0.02),
            "ELEV_1": Channel(elevator, 1, "DEG", 0.02),
            "RUDD": Channel(self.flying * self._gust(0.5, 2), 2, "DEG", 0.02),
            "FLAP": Channel(115 + 3560 * path.flap, 1, "COUNTS", 1),
            "ABRK": Channel(120 - 58 * airbrake, 1, "DEG", 0.02),
            "LGDN": Channel((path.gear < 0.99).astype(np.float64), 1, "", 1),
            "WOW": Channel(weight_off.astype(np.float64), 1, "", 1),
            "MSQT_1": Channel(unloaded, 2, "", 1),
            "MSQT_2": Channel(unloaded, 2, "", 1),
        }

    def _thrust(self) -> Array:
        """Return the thrust that balances drag, climb and acceleration, as a share of weight."""
        path = self.path
        pressure = (path.airspeed_kt / 200) ** 2
        drag = pressure * (0.032 + 0.13 * path.flap**2 + 0.04 * path.gear)
        drag += self.flying * 0.025 / np.maximum(pressure, 0.3)
        return drag + self.climb_ms / self.speed_ms + self.acceleration_g

    def _engines(self) -> dict[str, Channel]:
        path, anomaly = self.path, self.plan.anomaly
        retard = np.interp(path.times - path.touchdown_s, [-6, -2], [1, 0])
        lever = smooth(np.clip(self._thrust() / 0.26, 0, 1) * retard, 2 * RATE_HZ)
        fault = np.interp(path.times - path.touchdown_s, [-400, -200], [0, 1])
        channels: dict[str, Channel] = {}
        for engine in (1, 2):
            wear = np.random.default_rng([self.plan.tail, engine]).normal(0, 1, 3)
            power = smooth(lever, RATE_HZ) + self._noise(0.004, 8)
            egt = 350 + 230 * smooth(power, 2 * RATE_HZ) + 8 * wear[0] + self.temperature_c
            oil = 62 + 32 * power + 2 * wear[1] + self._noise(0.8, 20)
            oil_temperature = 72 + 25 * smooth(power, 60 * RATE_HZ) + 2 * wear[2]
            fuel = 420 + 2300 * np.maximum(power, 0) ** 1.3
            vibration = 0.12 + 0.1 * power + self._noise(0.015, 3)
            if engine == 2 and anomaly is Anomaly.LOW_OIL_PRESSURE:
                oil, oil_temperature = oil - 30 * fault, oil_temperature + 24 * fault
            if engine == 1 and anomaly is Anomaly.HOT_ENGINE:
                egt += 120 * fault
                fuel *= 1 + 0.2 * fault
                vibration += 0.5 * fault
            fan = 27 + 67 * np.maximum(power, 0) ** 0.8
            if engine == 2 and self.plan.flameout_s is not None:
                out = np.interp(path.times - self.plan.flameout_s, [0, 6, 120, 150], [0, 1, 1, 0])
                fan, fuel, egt = fan - (fan - 15) * out, fuel * (1 - out), egt * (1 - 0.7 * out)
                oil = oil * (1 - 0.3 * out)
            channels |= {
                f"PLA_{engine}": Channel(8 + 72 * lever + self.rng.normal(0, 0.5), 4, "DEG", 0.09),
                f"N1_{engine}": Channel(fan, 4, "%RPM", 0.03),
                f"FF_{engine}": Channel(fuel, 4, "LBS/HR", 8),
                f"EGT_{engine}": Channel(egt, 4, "DEG", 0.5),
                f"OIP_{engine}": Channel(oil, 1, "PSI", 1.2),
                f"OIT_{engine}": Channel(oil_temperature + self.rng.normal(0, 1), 1, "DEG", 0.7),
                f"VIB_{engine}": Channel(vibration, 1, "IN/SEC", 0.03125),
            }
        return channels

    def _clock(self) -> dict[str, Channel]:
        seconds = self.path.times.astype(np.int64)
        stamps = pd.date_range(self.plan.start, periods=seconds[-1] + 1, freq="s")
        fields = {
            "DATE_YEAR": (stamps.year, 0.25),
            "DATE_MONTH": (stamps.month, 0.25),
            "DATE_DAY": (stamps.day, 0.25),
            "GMT_HOUR": (stamps.hour, 2),
            "GMT_MINUTE": (stamps.minute, 2),
            "GMT_SEC": (stamps.second, 2),
            "ACID": (np.full(len(stamps), self.plan.tail), 0.25),
        }
        return {
            name: Channel(np.asarray(values, dtype=np.float64)[seconds], rate, "", 1)
            for name, (values, rate) in fields.items()
        }
