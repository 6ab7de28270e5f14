// Draws each <figure data-chart> with Chart.js. The attribute holds what to_json(Chart) wrote.
'use strict';

const palette = ['#2f6fde', '#e69f00', '#8e5bd0', '#12a179', '#d5491f', '#a9b4c2', '#56b4e9', '#cc79a7',
                 '#7a8b1e', '#8c5a3c'];
const plotHeight = 300;
const barHeight = 24;
const axisAndLegendHeight = 90;
const longestLabel = 48;

function dataset(chart, series, place) {
    const color = palette[place % palette.length];
    const isArea = chart.kind === 'areas';
    return {
        label: series.name,
        data: chart.labels.length ? series.y : series.y.map((y, i) => ({x: series.x[i], y})),
        backgroundColor: color,
        borderColor: color,
        borderWidth: chart.kind === 'lines' ? 2 : 0,
        pointRadius: isArea ? 0 : 3,
        fill: isArea && (place === 0 ? 'origin' : '-1'),
        stepped: isArea,
        maxBarThickness: chart.kind === 'bars' ? barHeight : 3 * barHeight,
    };
}

function shortLabel(value) {
    const label = this.getLabelForValue(value);
    return label.length > longestLabel ? label.slice(0, longestLabel - 1) + '…' : label;
}

function scales(chart) {
    const title = text => ({display: text !== '', text});
    const values = {title: title(chart.yTitle), stacked: chart.stacked, beginAtZero: true};
    const places = {title: title(chart.xTitle)};
    if (chart.labels.length) {
        places.type = 'category';
        places.stacked = chart.stacked;
        places.grid = {display: false};
        places.ticks = {autoSkip: chart.kind !== 'bars', callback: shortLabel};
    } else {
        places.type = chart.logarithmicX ? 'logarithmic' : 'linear';
    }
    if (chart.kind === 'areas') {
        places.bounds = 'data';
        places.ticks = {includeBounds: false};
    }
    return chart.kind === 'bars' ? {x: values, y: places} : {x: places, y: values};
}

function height(chart) {
    const barsPerLabel = chart.stacked ? 1 : chart.series.length;
    return chart.kind === 'bars' ? axisAndLegendHeight + chart.labels.length * (barsPerLabel * barHeight + 6)
                                 : plotHeight;
}

function draw(figure) {
    const chart = JSON.parse(figure.dataset.chart);
    const table = figure.querySelector('details');
    const plot = figure.insertBefore(document.createElement('div'), table);
    plot.className = 'plot';
    plot.style.height = height(chart) + 'px';
    const axis = chart.kind === 'bars' ? 'y' : 'x';
    new Chart(plot.appendChild(document.createElement('canvas')), {
        type: {bars: 'bar', columns: 'bar', lines: 'line', areas: 'line', dots: 'scatter'}[chart.kind],
        data: {labels: chart.labels, datasets: chart.series.map((series, i) => dataset(chart, series, i))},
        options: {
            animation: false,
            maintainAspectRatio: false,
            indexAxis: axis,
            interaction: chart.kind === 'dots' ? {mode: 'nearest'} : {mode: 'index', axis, intersect: false},
            scales: scales(chart),
            plugins: {legend: {display: chart.series.length > 1, align: 'end', labels: {boxWidth: 12}}},
        },
    });
    table.open = false;
    figure.classList.add('drawn');
}

const style = getComputedStyle(document.body);
Chart.defaults.color = style.getPropertyValue('--faint');
Chart.defaults.borderColor = style.getPropertyValue('--line');
Chart.defaults.font.family = style.fontFamily;
document.querySelectorAll('figure[data-chart]').forEach(draw);
