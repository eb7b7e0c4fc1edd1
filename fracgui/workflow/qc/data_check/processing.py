"""What processing has done to the gathers: gain, NMO, residual moveout, phase and noise."""

import numpy as np

from fracgui.arrays import ratio
from fracgui.dsp.gain_control import energy_balance
from fracgui.survey.conditioning import Conditioning
from fracgui.survey.editing import Use
from fracgui.survey.traces import in_axis_units, in_samples
from fracgui.workflow.core.wording import number_text
from fracgui.workflow.processing.flatness import nmo_warning
from fracgui.workflow.qc.data_check.finding import Finding
from fracgui.workflow.qc.data_check.sample import Sample

# The thresholds are judgements.
_AGC_WINDOWS_MS = 250.0, 500.0, 1000.0, 2000.0
_EVENED_OUT = 0.45  # of `energy_balance`: AGC gives 0.1 to 0.4, and recorded traces 1 or more
_EQUALISED = 0.03
_FEWEST_TRACES = 30
_LARGE_MOVEOUT_MS = 8.0  # a quarter of a period at 30 Hz
_PHASE_HALF_MS = 64.0
_FINE = 8  # the envelope's peak is sought on a grid this much finer than the samples
_NEARLY_ZERO_PHASE_DEG = 45.0
_MIXED_SIGNS = 0.25
_NO_REFLECTION = "No reflection stands clear of the noise in the window."


def gain(sample: Sample) -> Finding:
    axis = sample.run.study.axis
    samples, missing, rows = sample.whole_traces(Conditioning(), axis.first_ms, axis.count)
    bins = sample.measurement.selection.bin_row[rows]
    if len(samples) < _FEWEST_TRACES:
        return Finding(
            "unknown", "There are too few traces to tell whether their gain was evened out."
        )
    remedy = "Such gain destroys AVO. Ask for gathers that keep their relative amplitudes."
    live_share = np.maximum(1 - missing.mean(axis=1, keepdims=True), 1e-3)
    # An equalisation may count the muted samples, or only the live ones.
    if any(
        energy_balance(each, bins, axis.count) < _EQUALISED
        for each in (samples, samples / np.sqrt(live_share))
    ):
        return Finding(
            "serious", "The traces look equalised: all have nearly the same energy.", remedy
        )
    unmuted = samples[:, missing.mean(axis=0) < 0.02]
    for window_ms in _AGC_WINDOWS_MS:
        if energy_balance(unmuted, bins, in_samples(window_ms, axis)) < _EVENED_OUT:
            length = f"{in_axis_units(window_ms, axis):g} {axis.unit}"
            return Finding(
                "serious",
                f"The traces look as if they have had AGC: their energy is even over {length}.",
                remedy,
            )
    return Finding("fine", "There is no sign of AGC or of trace equalisation.")


def nmo(sample: Sample) -> Finding:
    study, settings = sample.run.study, sample.run.settings
    if study.axis.in_depth or study.geometry.offset_m is None:
        return Finding("fine", "These gathers need no NMO.")
    if text := nmo_warning(study, settings):
        return Finding("serious", text, "Check Apply NMO (--uncorrected).")
    done = "here, with the velocity given" if settings.uncorrected else "already"
    return Finding("fine", f"Nothing contradicts that NMO is applied {done}.")


def residual_moveout(sample: Sample) -> Finding:
    settings, axis, fates = sample.run.settings, sample.run.study.axis, sample.measurement.fates
    if not settings.align:
        return Finding(
            "unknown", "It is not measured while alignment is off.", "Switch on Align azimuths."
        )
    if not sample.clear.any():
        return Finding("unknown", _NO_REFLECTION)
    largest = np.zeros(len(sample.nodes))
    np.maximum.at(
        largest, fates.selection.member_node, np.abs(fates.shift_ms) * (fates.use == Use.USED)
    )
    largest = largest[sample.clear]
    size = (
        f"{np.median(largest):.0f} {axis.unit} at the far offsets, and at most {largest.max():.0f}"
    )
    if np.mean(largest >= settings.max_shift_ms) > 0.2:
        text = (
            "Residual moveout at the target reaches the largest shift allowed: it is typically "
            f"{size}."
        )
        return Finding(
            "serious",
            text,
            "Lower the max angle, raise the largest shift, or have the velocities picked again.",
        )
    if np.median(largest) > in_axis_units(_LARGE_MOVEOUT_MS, axis):
        return Finding(
            "caution",
            f"Residual moveout is typically {size}.",
            "Alignment removes it. Look at the far offsets of a few gathers.",
        )
    return Finding("fine", f"Residual moveout is typically {size}. It is removed.")


def phase(sample: Sample) -> Finding:
    """The instantaneous phase of the stack where its envelope peaks, near the window's centre."""
    settings, axis, fit = sample.run.settings, sample.run.study.axis, sample.fit
    intercept, sd = fit.linear.coefficients[:, 0], np.sqrt(np.abs(fit.covariance[:, 0, 0]))
    signs = np.sign(intercept[sample.clear & (np.abs(intercept) > 3 * sd)]) * settings.polarity_sign
    if not len(signs):
        return Finding("unknown", _NO_REFLECTION)
    if settings.time_ms is not None:
        return Finding(
            "unknown", "The window is at a constant time, so it follows no one reflection."
        )
    half, selection = in_samples(_PHASE_HALF_MS, axis), sample.measurement.selection
    first = selection.centre_ms + sample.measurement.corrections.static - half * axis.step_ms
    samples, _, rows = sample.whole_traces(settings.conditioning, first, 2 * half + 1)
    near = selection.offset_or_angle[rows] <= np.median(selection.offset_or_angle[rows])
    spectrum = np.fft.rfft(samples[near].mean(axis=0) * np.hanning(2 * half + 1), 16 * half)
    analytic = np.fft.ifft(spectrum, 16 * half * _FINE)[: 2 * half * _FINE + 1]
    peak = int(np.abs(analytic).argmax())
    phase_deg = (np.degrees(np.angle(analytic[peak])) + 90) % 180 - 90

    peaks = float(np.mean(signs > 0))
    if min(peaks, 1 - peaks) > _MIXED_SIGNS and len(signs) >= 8:
        text = f"The target is a peak at {peaks:.0%} of the super-CMPs, and a trough at the others."
        if abs(phase_deg) > _NEARLY_ZERO_PHASE_DEG or abs(peak / _FINE - half) > half / 8:
            remedy = (
                "The horizon may lie on a zero crossing, where strikes turn by 90° at random. "
                "Shift the window onto a lobe."
            )
            return Finding("serious", text, remedy)
        return Finding("caution", text, "If the rock does not change so, check the horizon.")
    lobe = "peak" if peaks > 0.5 else "trough"
    change = "increase" if (peaks > 0.5) == (settings.polarity == "normal") else "decrease"
    text = (
        f"The target is a {lobe}, which with {settings.polarity} polarity is an impedance "
        f"{change}. "
        f"Its phase is {phase_deg:+.0f}° from zero phase."
    ).replace("-", "−")
    if abs(phase_deg) > _NEARLY_ZERO_PHASE_DEG:
        return Finding(
            "caution",
            text,
            "A thin bed does this too. Tie a well, since the wrong polarity turns strikes by 90°.",
        )
    return Finding("fine", text, "Only a well can confirm the polarity.")


def noise(sample: Sample) -> Finding:
    measured = sample.measurement.picks.traces_used > 0
    if not measured.any():
        return Finding("unknown", "No live trace lies within the angle limits.")
    if (share := float(ratio(sample.clear.sum(), measured.sum()))) < 0.5:
        text = f"A reflection stands clear of the noise at only {share:.0%} of the super-CMPs."
        return Finding("serious", text, "Check the horizon, or enlarge the super-CMP.")
    level = float(np.median(sample.signal_to_noise[sample.clear]))
    text = (
        "At the target, one trace has a signal-to-noise ratio of "
        f"{number_text(min(level, 1000), 2)}."
    )
    if level < 2:
        return Finding("caution", text, "Use large super-CMPs, and read the strike's interval.")
    return Finding("fine", text)
