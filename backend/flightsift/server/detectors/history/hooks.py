"""Look again for steps and drifts whenever an aircraft's flights or their results change."""

from flightsift.detectors.history import NAME
from flightsift.server.analysis.hooks import HOOKS, Hooks
from flightsift.server.detectors.history.service import follow

HOOKS[NAME] = Hooks(follow=follow)
