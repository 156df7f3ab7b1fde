# Draws a history of the pcgrr command:  gnuplot -c plot-history.gp HISTORY.csv PICTURE.png
set terminal pngcairo size 800,480 font ",11"
set output ARG2
set datafile separator ","
stats ARG1 using 1 skip 1 nooutput
set logscale y
set format y "10^{%T}"
set xlabel "iteration"
set ylabel "relative norm"
set grid
curves = STATS_columns > 5 ? "recursive_residual estimated_gap true_residual true_gap" : "recursive_residual estimated_gap"
colours = "#1f77b4 #777777 #d62728 #000000"
plot for [k = 1:words(curves)] ARG1 using "iteration":(column("rhs") == 1 ? column(word(curves, k)) : NaN) \
  with lines linewidth 1.5 dashtype 1 + (k == 2) linecolor rgb word(colours, k) title word(curves, k) noenhanced
