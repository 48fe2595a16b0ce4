OPENQASM 3.0;
include "stdgates.inc";
gate qt_initial q0,q1 {
}
gate qt_prepare q0,q1 {
  ry(0.8944834044410392) q0;
  h q1;
}
gate qt_unsort q0,q1,q2,q3 {
}
gate qt_q_val q0,q1,q2,q3,q4 {
  rz(-0.7782670899692508) q4;
  cx q1,q4;
  rz(0.392699079836079) q4;
  cx q2,q4;
  rz(-0.007131077153487764) q4;
  cx q1,q4;
  rz(0.392699079836079) q4;
  cx q3,q4;
  rz(0.392699079836079) q4;
  cx q1,q4;
  rz(-0.007131077153487764) q4;
  cx q2,q4;
  rz(0.392699079836079) q4;
  cx q1,q4;
  rz(0.7925292368256458) q4;
  cx q0,q4;
  rz(-0.7925292368256458) q4;
  cx q1,q4;
  rz(-0.392699079836079) q4;
  cx q2,q4;
  rz(0.007131077153487764) q4;
  cx q1,q4;
  rz(-0.392699079836079) q4;
  cx q3,q4;
  rz(-0.392699079836079) q4;
  cx q1,q4;
  rz(0.007131077153487764) q4;
  cx q2,q4;
  rz(-0.392699079836079) q4;
  cx q1,q4;
  rz(0.7782670899692508) q4;
  cx q0,q4;
  s q4;
  cx q0,q4;
  sdg q4;
}
gate qt_move q0,q1,q2,q3 {
  cx q1,q2;
  ccx q0,q3,q1;
  cx q1,q2;
}
gate qt_unsort_dg q0,q1,q2,q3 {
}
gate qt_select_h q0,q1,q2,q3,q4 {
  qt_unsort q0,q1,q2,q3;
  qt_q_val q0,q1,q2,q3,q4;
  qt_move q0,q1,q2,q3;
  qt_unsort_dg q0,q1,q2,q3;
}
gate qt_prepare_dg q0,q1 {
  h q1;
  ry(-0.8944834044410392) q0;
}
gate qt_encode q0,q1,q2,q3,q4 {
  qt_prepare q3,q4;
  qt_select_h q0,q1,q2,q3,q4;
  qt_prepare_dg q3,q4;
}
gate ccz q0,q1,q2 {
  h q2;
  ccx q0,q1,q2;
  h q2;
}
gate qt_reflect q0,q1,q2 {
  x q1;
  x q2;
  ccz q0,q1,q2;
  x q2;
  x q1;
  z q0;
}
gate qt_walk q0,q1,q2,q3,q4 {
  qt_encode q0,q1,q2,q3,q4;
  qt_reflect q0,q3,q4;
}
gate qt_walk_dg q0,q1,q2,q3,q4 {
  qt_reflect q0,q3,q4;
  qt_encode q0,q1,q2,q3,q4;
}
gate qt_signal_processing q0,q1,q2,q3,q4 {
  ry(-0.00242171027460169) q4;
  x q4;
  ry(0.00242171027460169) q4;
  qt_walk q4,q0,q1,q2,q3;
  sdg q4;
  ry(-0.034817944255239514) q4;
  x q4;
  ry(0.034817944255239514) q4;
  qt_walk_dg q4,q0,q1,q2,q3;
  s q4;
  ry(-0.4046607612493632) q4;
  x q4;
  ry(0.4046607612493632) q4;
  qt_walk q4,q0,q1,q2,q3;
  sdg q4;
  ry(-1.3067684670982667) q4;
  x q4;
  ry(1.3067684670982667) q4;
  qt_walk_dg q4,q0,q1,q2,q3;
  s q4;
  ry(-1.0262139390119398) q4;
  x q4;
  ry(1.0262139390119398) q4;
  qt_walk q4,q0,q1,q2,q3;
  sdg q4;
  ry(0.7629097466841553) q4;
  x q4;
  ry(-0.7629097466841553) q4;
  qt_walk_dg q4,q0,q1,q2,q3;
  s q4;
  ry(1.3076740687612867) q4;
  x q4;
  ry(-1.3076740687612867) q4;
  qt_walk q4,q0,q1,q2,q3;
  sdg q4;
  ry(-0.41264835366377917) q4;
  x q4;
  ry(0.41264835366377917) q4;
  qt_walk_dg q4,q0,q1,q2,q3;
  s q4;
  ry(-1.3076740687612867) q4;
  x q4;
  ry(1.3076740687612867) q4;
  qt_walk q4,q0,q1,q2,q3;
  sdg q4;
  ry(0.7629097466841553) q4;
  x q4;
  ry(-0.7629097466841553) q4;
  qt_walk_dg q4,q0,q1,q2,q3;
  s q4;
  ry(1.0262139390119398) q4;
  x q4;
  ry(-1.0262139390119398) q4;
  qt_walk q4,q0,q1,q2,q3;
  sdg q4;
  ry(-1.3067684670982667) q4;
  x q4;
  ry(1.3067684670982667) q4;
  qt_walk_dg q4,q0,q1,q2,q3;
  s q4;
  ry(0.4046607612493632) q4;
  x q4;
  ry(-0.4046607612493632) q4;
  qt_walk q4,q0,q1,q2,q3;
  sdg q4;
  ry(-0.034817944255239514) q4;
  x q4;
  ry(0.034817944255239514) q4;
  qt_walk_dg q4,q0,q1,q2,q3;
  s q4;
  ry(0.00242171027460169) q4;
  x q4;
  ry(-0.00242171027460169) q4;
}
gate qt_segments q0,q1,q2,q3,q4 {
  qt_signal_processing q0,q1,q2,q3,q4;
}
qubit[2] system;
qubit[2] selection;
qubit[1] signal;
gphase(0.3287170282083124);
qt_initial system[0],system[1];
qt_segments system[0],system[1],selection[0],selection[1],signal[0];
