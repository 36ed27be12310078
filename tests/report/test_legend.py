import pytest

from syphsim.report import plotting


@pytest.mark.parametrize("panels", [1, 2, 5])
@pytest.mark.parametrize("label", ["gamma = 0.", "WWWWWWWWWWWWWWWW"])
def test_a_legend_stays_inside_its_figure(panels, label):
    with plotting.plot_style():
        figure, axes = plotting.panels(panels, "title")
        for index in range(11):
            axes[0].plot([0, 1], label=f"{label}{20 + 5 * index}")
        plotting.legend(figure, axes)
        figure.draw_without_rendering()
        (legend,) = figure.legends
        box = legend.get_window_extent()
    assert len(legend.get_texts()) == 11
    assert 0 <= box.x0 < box.x1 <= figure.bbox.width
