"""Read a chart out of a page."""

import json


def figure_in(page, chart):
    after = page.partition(f'class="chart" id="{chart}"')[2]
    return json.loads(after.partition('json">')[2].partition("</script>")[0])
