// A real business cycle model with a tax on labour income, as a Dynare file.
// Its steady state has a slip that Dynare accepts: `nareken check growth.mod` finds it.

var y $y$ (long_name='output')
    c $c$ (long_name='consumption')
    k $k$ (long_name='capital')
    n $n$ (long_name='hours')
    w $w$ (long_name='wage')
    z $z$ (long_name='log productivity');
varexo e $\varepsilon$ (long_name='productivity shock');
parameters alpha $\alpha$ (long_name='capital share')
           beta $\beta$ (long_name='discount factor')
           delta $\delta$ (long_name='depreciation')
           psi $\psi$ (long_name='weight of leisure')
           rho $\rho$ (long_name='persistence')
           tau $\tau$ (long_name='tax on labour income, paid back as a lump sum');

alpha = 0.33;
beta = 0.99;
delta = 0.025;
psi = 1.8;
rho = 0.95;
tau = 0;

model;
    [name='Euler equation']
    1/c = beta/c(+1)*(alpha*y(+1)/k + 1 - delta);
    [name='labour supply']
    psi*c/(1 - n) = (1 - tau)*w;
    [name='labour demand']
    w = (1 - alpha)*y/n;
    [name='production']
    y = exp(z)*k(-1)^alpha*n^(1 - alpha);
    [name='resources']
    c + k = y + (1 - delta)*k(-1);
    [name='productivity']
    z = rho*z(-1) + e;
end;

steady_state_model;
    z = 0;
    k_n = (alpha/(1/beta - 1 + delta))^(1/(1 - alpha));
    w = (1 - alpha)*k_n^alpha;
    c_n = k_n^alpha - delta*k_n;
    n = 1/(1 + psi*c_n/((1 + tau)*w));  // the slip: 1 + tau for 1 - tau
    k = k_n*n;
    c = c_n*n;
    y = k_n^alpha*n;
end;

shocks;
    var e; stderr 0.007;
end;

steady;
check;
stoch_simul(order=1, irf=40);
